(define (problem six) (:domain three-moves) (:objects a b c d e f)
  (:init (on-table a) (on b a) (on c b) (on-table d) (on e d) (on f e) (clear c) (clear f))
  (:goal (and (on c b) (on a c) (on e a) (on d f))))
