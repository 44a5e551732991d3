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
(declare-const violator.car Obj)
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
(assert (=> (= (type violator.car) type.car) (and (or (before.at violator.car (arg2of1.at violator.car)) (before.aboard violator.car)) (not (and (before.at violator.car (arg2of1.at violator.car)) (before.aboard violator.car))))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.at violator.car first2.at) (and (= (type violator.car) type.car) (= (type first2.at) type.port) (=> (= (type violator.car) type.car) (= first2.at (arg2of1.at violator.car))))))
(assert (=> (before.aboard violator.car) (= (type violator.car) type.car)))
(assert (=> (before.at violator.car second2.at) (and (= (type violator.car) type.car) (= (type second2.at) type.port) (=> (= (type violator.car) type.car) (= second2.at (arg2of1.at violator.car))))))
(assert (=> (before.at violator.car (arg2of1.at violator.car)) (and (= (type violator.car) type.car) (= (type (arg2of1.at violator.car)) type.port))))
(assert (=> (before.at violator.car parameter.p) (and (= (type violator.car) type.car) (=> (= (type violator.car) type.car) (= parameter.p (arg2of1.at violator.car))))))
(assert (=> (before.at parameter.c (arg2of1.at parameter.c)) (= (type (arg2of1.at parameter.c)) type.port)))
; The claim fails.
(assert (or
  (and (= (type violator.car) type.car) (and (after.at violator.car first2.at) (after.aboard violator.car)))
  (and (= (type violator.car) type.car) (and (after.at violator.car first2.at) (after.at violator.car second2.at) (not (= first2.at second2.at))))
  (and (= (type violator.car) type.car) (not (or (after.at violator.car (arg2of1.at violator.car)) (after.aboard violator.car) (after.at violator.car parameter.p))))))
(check-sat)
