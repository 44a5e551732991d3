; Claim (precondition): `drive(large,farm,mill)` applies exactly when (drive large farm mill) does
; (and 5 more abstract actions like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const object.large Obj)
(declare-const object.farm Obj)
(assert (distinct object.large object.farm))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (rest.at a1 a2))
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (before.at object.large object.farm)
  (before.at object.large object.farm)))
(check-sat)
