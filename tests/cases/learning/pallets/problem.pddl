(define (problem six) (:domain pallets) (:objects a b c d e f - pallet)
  (:init (under floor a) (under a b) (under b c) (under floor d) (under d e) (under e f)
         (covered a) (covered b) (covered d) (covered e))
  (:goal (and (under floor b) (under b c) (under c a) (under a e) (under floor f) (under f d))))
