; Claim (mutex): `fill` keeps: each cup is in exactly one of: at, holds; each cup is in exactly one
; of: empty, full; each waiter is in exactly one of: holds, hands-free; each waiter is in exactly
; one of: has-tea, out-of-tea
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.cup Type)
(declare-const type.waiter Type)
(assert (distinct type.cup type.waiter))
(declare-const parameter.c Obj)
(declare-const parameter.w Obj)
(declare-const violator.cup Obj)
(declare-const violator.waiter Obj)
(declare-fun before.empty (Obj) Bool)
(declare-fun before.full (Obj) Bool)
(declare-fun before.has-tea (Obj) Bool)
(declare-fun before.out-of-tea (Obj) Bool)
(define-fun after.empty ((a1 Obj)) Bool
  (and (before.empty a1) (not (= a1 parameter.c))))
(define-fun after.full ((a1 Obj)) Bool
  (or (= a1 parameter.c) (before.full a1)))
(define-fun after.has-tea ((a1 Obj)) Bool
  (and (before.has-tea a1) (not (= a1 parameter.w))))
(define-fun after.out-of-tea ((a1 Obj)) Bool
  (or (= a1 parameter.w) (before.out-of-tea a1)))
; The action applies.
(assert (= (type parameter.w) type.waiter))
(assert (= (type parameter.c) type.cup))
(assert (before.empty parameter.c))
(assert (before.has-tea parameter.w))
; The groups hold before it.
(assert (=> (= (type parameter.c) type.cup) (and (or (before.empty parameter.c) (before.full parameter.c)) (not (and (before.empty parameter.c) (before.full parameter.c))))))
(assert (=> (= (type parameter.w) type.waiter) (and (or (before.has-tea parameter.w) (before.out-of-tea parameter.w)) (not (and (before.has-tea parameter.w) (before.out-of-tea parameter.w))))))
(assert (=> (= (type violator.cup) type.cup) (and (or (before.empty violator.cup) (before.full violator.cup)) (not (and (before.empty violator.cup) (before.full violator.cup))))))
(assert (=> (= (type violator.waiter) type.waiter) (and (or (before.has-tea violator.waiter) (before.out-of-tea violator.waiter)) (not (and (before.has-tea violator.waiter) (before.out-of-tea violator.waiter))))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.empty violator.cup) (= (type violator.cup) type.cup)))
(assert (=> (before.full violator.cup) (= (type violator.cup) type.cup)))
(assert (=> (before.has-tea violator.waiter) (= (type violator.waiter) type.waiter)))
(assert (=> (before.out-of-tea violator.waiter) (= (type violator.waiter) type.waiter)))
; The claim fails.
(assert (or
  (and (= (type violator.cup) type.cup) (and (after.empty violator.cup) (after.full violator.cup)))
  (and (= (type violator.cup) type.cup) (not (or (after.empty violator.cup) (after.full violator.cup))))
  (and (= (type violator.waiter) type.waiter) (and (after.has-tea violator.waiter) (after.out-of-tea violator.waiter)))
  (and (= (type violator.waiter) type.waiter) (not (or (after.has-tea violator.waiter) (after.out-of-tea violator.waiter))))))
(check-sat)
