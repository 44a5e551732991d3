; Claim (atomic): `fill` is atomic
(set-info :status sat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.cup Type)
(declare-const type.waiter Type)
(assert (distinct type.cup type.waiter))
(declare-const parameter.c Obj)
(declare-const parameter.w Obj)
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
; The claim fails.
(assert (and (or (and (= (type parameter.c) type.cup) (xor (before.empty parameter.c) (after.empty parameter.c))) (and (= (type parameter.c) type.cup) (xor (before.full parameter.c) (after.full parameter.c)))) (or (and (= (type parameter.w) type.waiter) (xor (before.has-tea parameter.w) (after.has-tea parameter.w))) (and (= (type parameter.w) type.waiter) (xor (before.out-of-tea parameter.w) (after.out-of-tea parameter.w))))))
(check-sat)
