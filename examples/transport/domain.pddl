; Vans of limited capacity take parcels along one-way roads. Vans are named; parcels are counted.
(define (domain transport)
  (:requirements :strips :typing :action-costs)
  (:types parcel van - movable town amount)
  (:predicates
    (road ?from ?to - town) (one-more ?less ?more - amount)
    (at ?m - movable ?t - town) (in ?p - parcel ?v - van) (room-left ?v - van ?n - amount))
  (:functions (total-cost) - number)

  (:action drive
    :parameters (?v - van ?from ?to - town)
    :precondition (and (at ?v ?from) (road ?from ?to))
    :effect (and (not (at ?v ?from)) (at ?v ?to) (increase (total-cost) 5)))

  (:action load
    :parameters (?p - parcel ?v - van ?t - town ?less ?more - amount)
    :precondition (and (at ?v ?t) (at ?p ?t) (room-left ?v ?more) (one-more ?less ?more))
    :effect (and (not (at ?p ?t)) (in ?p ?v) (not (room-left ?v ?more)) (room-left ?v ?less)))

  (:action unload
    :parameters (?p - parcel ?v - van ?t - town ?less ?more - amount)
    :precondition (and (at ?v ?t) (in ?p ?v) (room-left ?v ?less) (one-more ?less ?more))
    :effect (and (not (in ?p ?v)) (at ?p ?t) (not (room-left ?v ?less)) (room-left ?v ?more))))
