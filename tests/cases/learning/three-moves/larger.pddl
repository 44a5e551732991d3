(define (problem nine) (:domain three-moves) (:objects a b c d e f g h i)
  (:init (on-table a) (on b a) (on c b) (on d c) (on e d) (on-table f) (on g f) (on h g)
         (on-table i) (clear e) (clear h) (clear i))
  (:goal (and (on a i) (on c a) (on d c) (on b h) (on f b) (on g f))))
