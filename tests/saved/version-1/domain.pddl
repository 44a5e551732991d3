; A robot carries coloured balls between rooms. Each pick or drop tires the gripper that does it.
; verifybag: bag ball gripper
; verifybag: mutex ball: at carry
; verifybag: mutex gripper: carry free
; verifybag: mutex gripper: charged tired
(define (domain gripper)
  (:requirements :strips :typing)
  (:types ball gripper room)
  (:predicates
    (robot-in ?r - room)
    (at ?b - ball ?r - room) (red ?b - ball) (blue ?b - ball)
    (carry ?b - ball ?g - gripper) (free ?g - gripper)
    (charged ?g - gripper) (tired ?g - gripper))

  (:action move
    :parameters (?from ?to - room)
    :precondition (robot-in ?from)
    :effect (and (not (robot-in ?from)) (robot-in ?to)))

  (:action pick
    :parameters (?b - ball ?g - gripper ?r - room)
    :precondition (and (robot-in ?r) (at ?b ?r) (free ?g) (charged ?g))
    :effect (and (not (at ?b ?r)) (not (free ?g)) (carry ?b ?g)
                 (not (charged ?g)) (tired ?g)))

  (:action drop
    :parameters (?b - ball ?g - gripper ?r - room)
    :precondition (and (robot-in ?r) (carry ?b ?g) (charged ?g))
    :effect (and (not (carry ?b ?g)) (at ?b ?r) (free ?g)
                 (not (charged ?g)) (tired ?g)))

  (:action charge
    :parameters (?g - gripper)
    :precondition (tired ?g)
    :effect (and (not (tired ?g)) (charged ?g))))
