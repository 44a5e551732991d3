(define (problem ring) (:domain snowplough) (:objects v a b c d e f g h b1)
  (:init (plough v) (parked v a) (street a b) (street b c) (street c d) (street d e) (street e f)
         (street f g) (street g h) (street h a) (snowy c) (snowy g) (snowy h) (bin b1 f))
  (:goal (and (not (snowy c)) (not (snowy h)) (gritted g) (emptied b1))))
