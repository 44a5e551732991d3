; Claim (atomic): `brew` is atomic
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.waiter Type)
(declare-const parameter.w Obj)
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
; The claim fails.
(assert false)
(check-sat)
