(define (problem flat) (:domain varnish) (:objects hall den study bath loft - room)
  (:init (behind den hall) (behind study den) (behind bath hall) (behind loft bath)
         (dry hall) (dry den) (dry study) (dry bath) (dry loft))
  (:goal (and (shiny hall) (shiny den) (shiny study) (shiny bath) (shiny loft))))
