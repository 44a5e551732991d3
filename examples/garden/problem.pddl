; Three spots in a row.
(define (problem yard) (:domain garden)
  (:objects bean leek - plant seedbox - frame shed well bed - spot)
  (:init (gardener-at shed) (tap well)
         (path shed well) (path well shed) (path well bed) (path bed well)
         (grows bean bed) (grows leek bed) (stands seedbox bed) (open seedbox))
  (:goal (and (watered bean) (watered leek) (not (open seedbox)) (gardener-at shed))))
