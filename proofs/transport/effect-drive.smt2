; Claim (effect): `drive(large,farm,mill)` changes the counters and booleans exactly as (drive large
; farm mill) does (and 5 more abstract actions like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const object.large Obj)
(declare-const object.farm Obj)
(declare-const object.mill Obj)
(assert (distinct object.large object.farm object.mill))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (rest.at a1 a2))
(assert (before.at object.large object.farm))
(define-fun after.at ((a1 Obj) (a2 Obj)) Bool
  (or (and (= a1 object.large) (= a2 object.mill)) (and (before.at a1 a2) (not (and (= a1 object.large) (= a2 object.farm))))))
(define-fun claimed.at ((a1 Obj) (a2 Obj)) Bool
  (ite (and (= a1 object.large) (= a2 object.mill)) true (ite (and (= a1 object.large) (= a2 object.farm)) false (rest.at a1 a2))))
(declare-const any1 Obj)
(declare-const any2 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (xor (after.at any1 any2) (claimed.at any1 any2)))
(check-sat)
