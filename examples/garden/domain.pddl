; A gardener walks along paths, some of them one-way. The can holds water for one plant, and is
; filled at a tap. Cold frames stand open until they are shut.
(define (domain garden)
  (:requirements :strips :typing :negative-preconditions)
  (:types plant frame spot)
  (:predicates (gardener-at ?s - spot) (path ?a ?b - spot) (tap ?s - spot)
               (grows ?p - plant ?s - spot) (watered ?p - plant) (can-full)
               (stands ?f - frame ?s - spot) (open ?f - frame))
  (:action walk
    :parameters (?a ?b - spot)
    :precondition (and (gardener-at ?a) (path ?a ?b))
    :effect (and (not (gardener-at ?a)) (gardener-at ?b)))
  (:action fill
    :parameters (?s - spot)
    :precondition (and (gardener-at ?s) (tap ?s) (not (can-full)))
    :effect (can-full))
  (:action water
    :parameters (?p - plant ?s - spot)
    :precondition (and (gardener-at ?s) (grows ?p ?s) (can-full))
    :effect (and (watered ?p) (not (can-full))))
  (:action shut
    :parameters (?f - frame ?s - spot)
    :precondition (and (gardener-at ?s) (stands ?f ?s) (open ?f))
    :effect (not (open ?f))))
