; Claim (precondition): `sail(island,mainland)` applies exactly when (sail island mainland) does
; (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const object.island Obj)
(declare-fun rest.moored (Obj) Bool)
(define-fun before.moored ((a1 Obj)) Bool
  (rest.moored a1))
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (before.moored object.island)
  (before.moored object.island)))
(check-sat)
