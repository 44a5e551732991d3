; Once a room is varnished, nobody can walk through it to the rooms behind.
(define (domain varnish) (:requirements :adl) (:types room)
  (:predicates (behind ?far ?near - room) (dry ?r - room) (cut-off ?r - room) (shiny ?r - room))
  (:action varnish :parameters (?r - room)
    :precondition (and (dry ?r) (not (cut-off ?r)))
    :effect (and (shiny ?r) (not (dry ?r))
                 (forall (?far - room) (when (behind ?far ?r) (cut-off ?far))))))
