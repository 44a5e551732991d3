; Claim (initial): at the start, each cup is in exactly one of: at, holds; each cup is in exactly
; one of: empty, full; each waiter is in exactly one of: holds, hands-free; each waiter is in
; exactly one of: has-tea, out-of-tea
(set-info :status unsat)
(set-logic QF_LIA)
(define-fun facts-in-group1.c2 () Int 1)
(define-fun facts-in-group2.c2 () Int 1)
(define-fun facts-in-group3.w1 () Int 1)
(define-fun facts-in-group4.w1 () Int 1)
(assert (or
  (not (= facts-in-group1.c2 1))
  (not (= facts-in-group2.c2 1))
  (not (= facts-in-group3.w1 1))
  (not (= facts-in-group4.w1 1))))
(check-sat)
