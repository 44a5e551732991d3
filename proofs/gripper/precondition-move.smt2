; Claim (precondition): `move(garden,hall)` applies exactly when (move garden hall) does (and 1 more
; abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const object.garden Obj)
(declare-fun rest.robot-in (Obj) Bool)
(define-fun before.robot-in ((a1 Obj)) Bool
  (rest.robot-in a1))
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (before.robot-in object.garden)
  (before.robot-in object.garden)))
(check-sat)
