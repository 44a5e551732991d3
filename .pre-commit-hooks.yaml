- id: verifybag
  name: verifybag check
  description: Prove the mutex groups and bags of PDDL domains.
  entry: verifybag check
  language: python
  files: '(^|/)[^/]*domain[^/]*\.pddl$'
  require_serial: true
- id: verifybag-lint
  name: verifybag lint
  description: Find slips in PDDL domains, and prove their pins.
  entry: verifybag lint
  language: python
  files: '(^|/)[^/]*domain[^/]*\.pddl$'
  require_serial: true
