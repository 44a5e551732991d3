; Claim (initial): the abstract initial state is true of the problem
(set-info :status unsat)
(set-logic QF_LIA)
; The values, counted in the problem's initial state.
(define-fun |value.stamp[]| () Int 0)
(define-fun |value.stamp[unused]| () Int 3)
(define-fun |value.letter[->posted]| () Int 2)
(define-fun |value.letter[posted->posted]| () Int 0)
(assert (or
  (> |value.stamp[]| 0)
  (= |value.stamp[unused]| 0)
  (= |value.letter[->posted]| 0)
  (> |value.letter[posted->posted]| 0)))
(check-sat)
