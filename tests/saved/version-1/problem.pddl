; The red balls go to the garden, and the blue ones come in from it.
(define (problem swap-colours)
  (:domain gripper)
  (:objects r1 r2 r3 b1 b2 - ball left right - gripper hall garden - room)
  (:init (robot-in hall)
         (red r1) (red r2) (red r3) (at r1 hall) (at r2 hall) (at r3 hall)
         (blue b1) (blue b2) (at b1 garden) (at b2 garden)
         (free left) (free right) (charged left) (charged right))
  (:goal (and (at r1 garden) (at r2 garden) (at r3 garden) (at b1 hall) (at b2 hall))))
