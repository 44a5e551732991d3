; Claim (initial): at the start, each ball is in exactly one of: at, carry; each gripper is in
; exactly one of: carry, free; each gripper is in exactly one of: charged, tired
(set-info :status unsat)
(set-logic QF_LIA)
(define-fun facts-in-group1.b2 () Int 1)
(define-fun facts-in-group2.right () Int 1)
(define-fun facts-in-group3.right () Int 1)
(assert (or
  (not (= facts-in-group1.b2 1))
  (not (= facts-in-group2.right 1))
  (not (= facts-in-group3.right 1))))
(check-sat)
