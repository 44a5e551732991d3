(define (problem three) (:domain voyage) (:objects c1 c2 c3 c4 - crate i1 i2 i3 i4 - island)
  (:init (in-port) (on-quay c1) (on-quay c2) (on-quay c3) (on-quay c4)
         (hungry i1) (hungry i2) (hungry i3) (hungry i4))
  (:goal (and (fed i1) (fed i2) (fed i3))))
