; Claim (precondition): `unload(parcel[in:large->at:farm],large,farm,none,one)` applies exactly when
; (unload ?parcel large farm none one) does (and 23 more abstract actions like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.parcel Obj)
(declare-const object.large Obj)
(declare-const object.farm Obj)
(declare-const object.none Obj)
(assert (distinct chosen.parcel object.large object.farm object.none))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) false (rest.at a1 a2)))
(declare-fun rest.in (Obj Obj) Bool)
(define-fun before.in ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) (and (= a1 chosen.parcel) (= a2 object.large)) (rest.in a1 a2)))
(declare-fun rest.room-left (Obj Obj) Bool)
(define-fun before.room-left ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.parcel) (= a2 chosen.parcel)) false (rest.room-left a1 a2)))
(declare-const positive0 Bool)
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (and positive0 (before.at object.large object.farm) (before.room-left object.large object.none))
  (and positive0 (and (before.at object.large object.farm) (before.in chosen.parcel object.large) (before.room-left object.large object.none)))))
(check-sat)
