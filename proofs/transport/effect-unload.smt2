; Claim (effect): `unload(parcel[in:large->at:farm],large,farm,none,one)` changes the counters and
; booleans exactly as (unload ?parcel large farm none one) does (and 23 more abstract actions like
; it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.parcel Obj)
(declare-const object.large Obj)
(declare-const object.farm Obj)
(declare-const object.none Obj)
(declare-const object.one Obj)
(assert (distinct chosen.parcel object.large object.farm object.none object.one))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) false (rest.at a1 a2)))
(declare-fun rest.in (Obj Obj) Bool)
(define-fun before.in ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) (and (= a1 chosen.parcel) (= a2 object.large)) (rest.in a1 a2)))
(declare-fun rest.room-left (Obj Obj) Bool)
(define-fun before.room-left ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) false (rest.room-left a1 a2)))
(assert (and (before.at object.large object.farm) (before.in chosen.parcel object.large) (before.room-left object.large object.none)))
(define-fun after.at ((a1 Obj) (a2 Obj)) Bool
  (or (and (= a1 chosen.parcel) (= a2 object.farm)) (before.at a1 a2)))
(define-fun claimed.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) (and (= a1 chosen.parcel) (= a2 object.farm)) (rest.at a1 a2)))
(define-fun after.in ((a1 Obj) (a2 Obj)) Bool
  (and (before.in a1 a2) (not (and (= a1 chosen.parcel) (= a2 object.large)))))
(define-fun claimed.in ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) false (rest.in a1 a2)))
(define-fun after.room-left ((a1 Obj) (a2 Obj)) Bool
  (or (and (= a1 object.large) (= a2 object.one)) (and (before.room-left a1 a2) (not (and (= a1 object.large) (= a2 object.none))))))
(define-fun claimed.room-left ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) false (ite (and (= a1 object.large) (= a2 object.one)) true (ite (and (= a1 object.large) (= a2 object.none)) false (rest.room-left a1 a2)))))
(declare-const any1 Obj)
(declare-const any2 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (or
  (xor (after.at any1 any2) (claimed.at any1 any2))
  (xor (after.in any1 any2) (claimed.in any1 any2))
  (xor (after.room-left any1 any2) (claimed.room-left any1 any2))))
(check-sat)
