; Claim (mutex): `brew` keeps: each cup is in exactly one of: at, holds; each cup is in exactly one
; of: empty, full; each waiter is in exactly one of: holds, hands-free; each waiter is in exactly
; one of: has-tea, out-of-tea
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.waiter Type)
(declare-const parameter.w Obj)
(declare-const violator.waiter Obj)
(declare-fun before.has-tea (Obj) Bool)
(declare-fun before.out-of-tea (Obj) Bool)
(define-fun after.has-tea ((a1 Obj)) Bool
  (or (= a1 parameter.w) (before.has-tea a1)))
(define-fun after.out-of-tea ((a1 Obj)) Bool
  (and (before.out-of-tea a1) (not (= a1 parameter.w))))
; The action applies.
(assert (= (type parameter.w) type.waiter))
(assert (before.out-of-tea parameter.w))
; The groups hold before it.
(assert (=> (= (type parameter.w) type.waiter) (and (or (before.has-tea parameter.w) (before.out-of-tea parameter.w)) (not (and (before.has-tea parameter.w) (before.out-of-tea parameter.w))))))
(assert (=> (= (type violator.waiter) type.waiter) (and (or (before.has-tea violator.waiter) (before.out-of-tea violator.waiter)) (not (and (before.has-tea violator.waiter) (before.out-of-tea violator.waiter))))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.has-tea violator.waiter) (= (type violator.waiter) type.waiter)))
(assert (=> (before.out-of-tea violator.waiter) (= (type violator.waiter) type.waiter)))
; The claim fails.
(assert (or
  (and (= (type violator.waiter) type.waiter) (and (after.has-tea violator.waiter) (after.out-of-tea violator.waiter)))
  (and (= (type violator.waiter) type.waiter) (not (or (after.has-tea violator.waiter) (after.out-of-tea violator.waiter))))))
(check-sat)
