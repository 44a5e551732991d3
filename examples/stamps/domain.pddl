; Each letter uses up a stamp. No policy can post any number of letters with any number of stamps,
; so `solve` refutes the family. `solve --conditional` proves a policy for when there are enough.
(define (domain stamps)
  (:requirements :strips :typing :negative-preconditions)
  (:types stamp letter)
  (:predicates (unused ?s - stamp) (posted ?l - letter))

  (:action post
    :parameters (?l - letter ?s - stamp)
    :precondition (and (unused ?s) (not (posted ?l)))
    :effect (and (not (unused ?s)) (posted ?l))))
