; Claim (atomic): `roll-off` is atomic
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.car Type)
(declare-const type.port Type)
(assert (distinct type.car type.port))
(declare-const parameter.c Obj)
(declare-const parameter.p Obj)
(declare-fun arg2of1.at (Obj) Obj)
(declare-fun before.aboard (Obj) Bool)
(declare-fun before.at (Obj Obj) Bool)
(declare-fun before.moored (Obj) Bool)
; The action applies.
(assert (= (type parameter.c) type.car))
(assert (= (type parameter.p) type.port))
(assert (before.moored parameter.p))
(assert (before.aboard parameter.c))
; The groups hold before it.
(assert (=> (= (type parameter.c) type.car) (and (or (before.at parameter.c (arg2of1.at parameter.c)) (before.aboard parameter.c)) (not (and (before.at parameter.c (arg2of1.at parameter.c)) (before.aboard parameter.c))))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.at parameter.c (arg2of1.at parameter.c)) (= (type (arg2of1.at parameter.c)) type.port)))
; The claim fails.
(assert false)
(check-sat)
