; A piece of furniture is put together. Each part takes a screw, and goes on after what it rests on.
(define (domain flatpack)
  (:requirements :typing :negative-preconditions :universal-preconditions :disjunctive-preconditions)
  (:types part screw)
  (:predicates (rests-on ?upper ?lower - part) (heavy ?p - part) (fitted ?p - part)
               (in-bag ?s - screw) (in-hand ?s - screw) (long ?s - screw) (hand-empty))

  (:action take
    :parameters (?s - screw)
    :precondition (and (in-bag ?s) (hand-empty))
    :effect (and (in-hand ?s) (not (in-bag ?s)) (not (hand-empty))))

  (:action fit
    :parameters (?p - part ?s - screw)
    :precondition (and (in-hand ?s) (not (fitted ?p)) (imply (heavy ?p) (long ?s))
                       (forall (?lower - part) (imply (rests-on ?p ?lower) (fitted ?lower))))
    :effect (and (fitted ?p) (hand-empty) (not (in-hand ?s)))))
