; Claim (precondition): `roll-off(car[aboard->at:island],island)` applies exactly when (roll-off
; ?car island) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.car Obj)
(declare-const object.island Obj)
(assert (distinct chosen.car object.island))
(declare-fun rest.moored (Obj) Bool)
(define-fun before.moored ((a1 Obj)) Bool
  (ite (= a1 chosen.car) false (rest.moored a1)))
(declare-fun rest.aboard (Obj) Bool)
(define-fun before.aboard ((a1 Obj)) Bool
  (ite (= a1 chosen.car) (= a1 chosen.car) (rest.aboard a1)))
(declare-const positive0 Bool)
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (and positive0 (before.moored object.island))
  (and positive0 (and (before.moored object.island) (before.aboard chosen.car)))))
(check-sat)
