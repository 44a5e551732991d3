(define (problem five) (:domain voyage) (:objects c1 c2 c3 c4 c5 - crate i1 i2 i3 i4 i5 - island)
  (:init (in-port) (on-quay c1) (on-quay c2) (on-quay c3) (on-quay c4) (on-quay c5)
         (hungry i1) (hungry i2) (hungry i3) (hungry i4) (hungry i5))
  (:goal (and (fed i1) (fed i2) (fed i3) (fed i4) (fed i5))))
