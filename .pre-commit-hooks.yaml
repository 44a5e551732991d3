- id: verifybag
  name: verifybag check
  description: Prove the mutex groups and bags of PDDL domains.
  entry: verifybag check
  language: python
  files: '(^|/)[^/]*domain[^/]*\.pddl$'
  require_serial: true
