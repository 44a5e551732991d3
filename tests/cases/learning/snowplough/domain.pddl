; Untyped. Driving clears the snow where the plough arrives, and leaves grit where it was.
(define (domain snowplough) (:requirements :negative-preconditions)
  (:predicates (plough ?v) (parked ?v ?c) (street ?a ?b) (snowy ?c) (gritted ?c) (bin ?b ?c)
               (emptied ?b))
  (:action drive :parameters (?v ?a ?b)
    :precondition (and (plough ?v) (parked ?v ?a) (street ?a ?b))
    :effect (and (parked ?v ?b) (not (parked ?v ?a)) (not (snowy ?b)) (gritted ?a)))
  (:action empty :parameters (?v ?b ?c)
    :precondition (and (plough ?v) (parked ?v ?c) (bin ?b ?c)) :effect (emptied ?b)))
