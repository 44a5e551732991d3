; `check` refuses this domain. `fill` lets any waiter fill any cup, so with two waiters who each
; hold a cup, one step changes two (cup, waiter) pairs, and one counter can fall by two.
; With `--bag cup`, waiters stay named and all is well.
(define (domain cafe)
  (:requirements :strips :typing)
  (:types cup waiter table)
  (:predicates
    (at ?c - cup ?t - table) (holds ?w - waiter ?c - cup) (hands-free ?w - waiter)
    (empty ?c - cup) (full ?c - cup) (has-tea ?w - waiter) (out-of-tea ?w - waiter))

  (:action take
    :parameters (?w - waiter ?c - cup ?t - table)
    :precondition (and (at ?c ?t) (hands-free ?w))
    :effect (and (not (at ?c ?t)) (not (hands-free ?w)) (holds ?w ?c)))

  (:action put
    :parameters (?w - waiter ?c - cup ?t - table)
    :precondition (holds ?w ?c)
    :effect (and (not (holds ?w ?c)) (hands-free ?w) (at ?c ?t)))

  (:action fill
    :parameters (?w - waiter ?c - cup)
    :precondition (and (empty ?c) (has-tea ?w))
    :effect (and (not (empty ?c)) (full ?c) (not (has-tea ?w)) (out-of-tea ?w)))

  (:action brew
    :parameters (?w - waiter)
    :precondition (out-of-tea ?w)
    :effect (and (not (out-of-tea ?w)) (has-tea ?w))))
