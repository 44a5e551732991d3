; Claim (effect): `move(garden,hall)` changes the counters and booleans exactly as (move garden
; hall) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const object.garden Obj)
(declare-const object.hall Obj)
(assert (distinct object.garden object.hall))
(declare-fun rest.robot-in (Obj) Bool)
(define-fun before.robot-in ((a1 Obj)) Bool
  (rest.robot-in a1))
(assert (before.robot-in object.garden))
(define-fun after.robot-in ((a1 Obj)) Bool
  (or (= a1 object.hall) (and (before.robot-in a1) (not (= a1 object.garden)))))
(define-fun claimed.robot-in ((a1 Obj)) Bool
  (ite (= a1 object.hall) true (ite (= a1 object.garden) false (rest.robot-in a1))))
(declare-const any1 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (xor (after.robot-in any1) (claimed.robot-in any1)))
(check-sat)
