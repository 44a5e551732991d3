; Claim (effect):
; `drop(ball[blue,carry:?gripper->at:hall]+gripper[carry:?ball,charged],?gripper,garden)` changes
; the counters and booleans exactly as (drop ?ball ?gripper garden) does (and 3 more abstract
; actions like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.ball Obj)
(declare-const chosen.gripper Obj)
(declare-const object.garden Obj)
(assert (distinct chosen.ball chosen.gripper object.garden))
(declare-fun rest.carry (Obj Obj) Bool)
(define-fun before.carry ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper) (= a2 chosen.ball) (= a2 chosen.gripper)) (and (= a1 chosen.ball) (= a2 chosen.gripper)) (rest.carry a1 a2)))
(declare-fun rest.charged (Obj) Bool)
(define-fun before.charged ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.charged a1)))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper) (= a2 chosen.ball) (= a2 chosen.gripper)) false (rest.at a1 a2)))
(declare-fun rest.free (Obj) Bool)
(define-fun before.free ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) false (rest.free a1)))
(declare-fun rest.tired (Obj) Bool)
(define-fun before.tired ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) false (rest.tired a1)))
(assert (and (before.carry chosen.ball chosen.gripper) (before.charged chosen.gripper)))
(define-fun after.carry ((a1 Obj) (a2 Obj)) Bool
  (and (before.carry a1 a2) (not (and (= a1 chosen.ball) (= a2 chosen.gripper)))))
(define-fun claimed.carry ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper) (= a2 chosen.ball) (= a2 chosen.gripper)) false (rest.carry a1 a2)))
(define-fun after.charged ((a1 Obj)) Bool
  (and (before.charged a1) (not (= a1 chosen.gripper))))
(define-fun claimed.charged ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) false (rest.charged a1)))
(define-fun after.at ((a1 Obj) (a2 Obj)) Bool
  (or (and (= a1 chosen.ball) (= a2 object.garden)) (before.at a1 a2)))
(define-fun claimed.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper) (= a2 chosen.ball) (= a2 chosen.gripper)) (and (= a1 chosen.ball) (= a2 object.garden)) (rest.at a1 a2)))
(define-fun after.free ((a1 Obj)) Bool
  (or (= a1 chosen.gripper) (before.free a1)))
(define-fun claimed.free ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.free a1)))
(define-fun after.tired ((a1 Obj)) Bool
  (or (= a1 chosen.gripper) (before.tired a1)))
(define-fun claimed.tired ((a1 Obj)) Bool
  (ite (or (= a1 chosen.ball) (= a1 chosen.gripper)) (= a1 chosen.gripper) (rest.tired a1)))
(declare-const any1 Obj)
(declare-const any2 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (or
  (xor (after.carry any1 any2) (claimed.carry any1 any2))
  (xor (after.charged any1) (claimed.charged any1))
  (xor (after.at any1 any2) (claimed.at any1 any2))
  (xor (after.free any1) (claimed.free any1))
  (xor (after.tired any1) (claimed.tired any1))))
(check-sat)
