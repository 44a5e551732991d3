; Claim (initial): at the start, each parcel is in exactly one of: at, in
(set-info :status unsat)
(set-logic QF_LIA)
(define-fun facts-in-group1.p4 () Int 1)
(assert (not (= facts-in-group1.p4 1)))
(check-sat)
