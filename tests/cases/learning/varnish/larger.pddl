(define (problem house) (:domain varnish) (:objects a b c d e f g - room)
  (:init (behind b a) (behind c b) (behind d c) (behind e d) (behind f a) (behind g a)
         (dry a) (dry b) (dry c) (dry d) (dry e) (dry f) (dry g))
  (:goal (and (shiny a) (shiny b) (shiny c) (shiny d) (shiny e) (shiny f) (shiny g))))
