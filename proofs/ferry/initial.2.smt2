; Claim (initial): the abstract initial state is true of the problem
(set-info :status unsat)
(set-logic QF_LIA)
; The values, counted in the problem's initial state.
(define-fun |value.car[at:island->at:island]| () Int 0)
(define-fun |value.car[at:mainland->at:island]| () Int 3)
(define-fun |value.car[aboard->at:island]| () Int 0)
(define-fun value.deck-clear () Int 1)
(define-fun |value.moored(island)| () Int 1)
(define-fun |value.moored(mainland)| () Int 0)
(assert (or
  (> |value.car[at:island->at:island]| 0)
  (= |value.car[at:mainland->at:island]| 0)
  (> |value.car[aboard->at:island]| 0)
  (= value.deck-clear 0)
  (= |value.moored(island)| 0)
  (> |value.moored(mainland)| 0)))
(check-sat)
