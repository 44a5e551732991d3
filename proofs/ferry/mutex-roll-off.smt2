; Claim (mutex): `roll-off` keeps: each car is in exactly one of: at, aboard
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.car Type)
(declare-const type.port Type)
(assert (distinct type.car type.port))
(declare-const first2.at Obj)
(declare-const parameter.c Obj)
(declare-const parameter.p Obj)
(declare-const second2.at Obj)
(declare-const victim.car Obj)
(declare-fun arg2of1.at (Obj) Obj)
(declare-fun before.aboard (Obj) Bool)
(declare-fun before.at (Obj Obj) Bool)
(declare-fun before.moored (Obj) Bool)
(define-fun after.at ((a1 Obj) (a2 Obj)) Bool
  (or (and (= a1 parameter.c) (= a2 parameter.p)) (before.at a1 a2)))
(define-fun after.aboard ((a1 Obj)) Bool
  (and (before.aboard a1) (not (= a1 parameter.c))))
; The action applies.
(assert (= (type parameter.c) type.car))
(assert (= (type parameter.p) type.port))
(assert (before.moored parameter.p))
(assert (before.aboard parameter.c))
; The groups hold before it.
(assert (=> (= (type parameter.c) type.car) (and (or (before.at parameter.c (arg2of1.at parameter.c)) (before.aboard parameter.c)) (not (and (before.at parameter.c (arg2of1.at parameter.c)) (before.aboard parameter.c))))))
(assert (=> (= (type victim.car) type.car) (and (or (before.at victim.car (arg2of1.at victim.car)) (before.aboard victim.car)) (not (and (before.at victim.car (arg2of1.at victim.car)) (before.aboard victim.car))))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.at victim.car first2.at) (and (= (type victim.car) type.car) (= (type first2.at) type.port) (=> (= (type victim.car) type.car) (= first2.at (arg2of1.at victim.car))))))
(assert (=> (before.aboard victim.car) (= (type victim.car) type.car)))
(assert (=> (before.at victim.car second2.at) (and (= (type victim.car) type.car) (= (type second2.at) type.port) (=> (= (type victim.car) type.car) (= second2.at (arg2of1.at victim.car))))))
(assert (=> (before.at victim.car (arg2of1.at victim.car)) (and (= (type victim.car) type.car) (= (type (arg2of1.at victim.car)) type.port))))
(assert (=> (before.at victim.car parameter.p) (and (= (type victim.car) type.car) (=> (= (type victim.car) type.car) (= parameter.p (arg2of1.at victim.car))))))
(assert (=> (before.at parameter.c (arg2of1.at parameter.c)) (= (type (arg2of1.at parameter.c)) type.port)))
; The claim fails.
(assert (or
  (and (= (type victim.car) type.car) (and (after.at victim.car first2.at) (after.aboard victim.car)))
  (and (= (type victim.car) type.car) (and (after.at victim.car first2.at) (after.at victim.car second2.at) (not (= first2.at second2.at))))
  (and (= (type victim.car) type.car) (not (or (after.at victim.car (arg2of1.at victim.car)) (after.aboard victim.car) (after.at victim.car parameter.p))))))
(check-sat)
