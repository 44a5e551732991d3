; Claim (initial): at the start, each stamp is in at most one of: unused; each letter is in at most
; one of: posted
(set-info :status unsat)
(set-logic QF_LIA)
(define-fun facts-in-group1.s3 () Int 1)
(define-fun facts-in-group2.l1 () Int 0)
(assert (or
  (> facts-in-group1.s3 1)
  (> facts-in-group2.l1 1)))
(check-sat)
