; Claim (precondition): `charge(ball[blue,carry:?gripper->at:hall]+gripper[carry:?ball,tired])`
; applies exactly when (charge ?gripper) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.ball Obj)
(declare-const chosen.gripper Obj)
(assert (distinct chosen.ball chosen.gripper))
(declare-fun rest.tired (Obj) Bool)
(define-fun before.tired ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.tired a1)))
(declare-const positive0 Bool)
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  positive0
  (and positive0 (before.tired chosen.gripper))))
(check-sat)
