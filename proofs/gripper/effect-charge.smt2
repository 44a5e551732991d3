; Claim (effect): `charge(ball[blue,carry:?gripper->at:hall]+gripper[carry:?ball,tired])` changes
; the counters and booleans exactly as (charge ?gripper) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.ball Obj)
(declare-const chosen.gripper Obj)
(assert (distinct chosen.ball chosen.gripper))
(declare-fun rest.tired (Obj) Bool)
(define-fun before.tired ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.tired a1)))
(declare-fun rest.charged (Obj) Bool)
(define-fun before.charged ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) false (rest.charged a1)))
(assert (before.tired chosen.gripper))
(define-fun after.tired ((a1 Obj)) Bool
  (and (before.tired a1) (not (= a1 chosen.gripper))))
(define-fun claimed.tired ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) false (rest.tired a1)))
(define-fun after.charged ((a1 Obj)) Bool
  (or (= a1 chosen.gripper) (before.charged a1)))
(define-fun claimed.charged ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.charged a1)))
(declare-const any1 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (or
  (xor (after.tired any1) (claimed.tired any1))
  (xor (after.charged any1) (claimed.charged any1))))
(check-sat)
