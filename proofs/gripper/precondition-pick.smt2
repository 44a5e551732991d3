; Claim (precondition): `pick(ball[at:garden,blue->at:hall],gripper[charged,free],garden)` applies
; exactly when (pick ?ball ?gripper garden) does (and 3 more abstract actions like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.ball Obj)
(declare-const chosen.gripper Obj)
(declare-const object.garden Obj)
(assert (distinct chosen.ball chosen.gripper object.garden))
(declare-fun rest.robot-in (Obj) Bool)
(define-fun before.robot-in ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) false (rest.robot-in a1)))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper) (= a2 chosen.ball) (= a2 chosen.gripper)) (and (= a1 chosen.ball) (= a2 object.garden)) (rest.at a1 a2)))
(declare-fun rest.free (Obj) Bool)
(define-fun before.free ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.free a1)))
(declare-fun rest.charged (Obj) Bool)
(define-fun before.charged ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.charged a1)))
(declare-const positive0 Bool)
(declare-const positive1 Bool)
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (and positive0 positive1 (before.robot-in object.garden))
  (and positive0 positive1 (and (before.robot-in object.garden) (before.at chosen.ball object.garden) (before.free chosen.gripper) (before.charged chosen.gripper)))))
(check-sat)
