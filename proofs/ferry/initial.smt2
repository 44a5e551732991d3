; Claim (initial): at the start, each car is in exactly one of: at, aboard
(set-info :status unsat)
(set-logic QF_LIA)
(define-fun facts-in-group1.c3 () Int 1)
(assert (not (= facts-in-group1.c3 1)))
(check-sat)
