; Claim (atomic): `charge` is atomic
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.ball Type)
(declare-const type.gripper Type)
(assert (distinct type.ball type.gripper))
(declare-const parameter.g Obj)
(declare-fun arg1of2.carry (Obj) Obj)
(declare-fun arg2of1.carry (Obj) Obj)
(declare-fun before.carry (Obj Obj) Bool)
(declare-fun before.charged (Obj) Bool)
(declare-fun before.free (Obj) Bool)
(declare-fun before.tired (Obj) Bool)
; The action applies.
(assert (= (type parameter.g) type.gripper))
(assert (before.tired parameter.g))
; The groups hold before it.
(assert (=> (= (type parameter.g) type.gripper) (and (or (before.carry (arg1of2.carry parameter.g) parameter.g) (before.free parameter.g)) (not (and (before.carry (arg1of2.carry parameter.g) parameter.g) (before.free parameter.g))))))
(assert (=> (= (type parameter.g) type.gripper) (and (or (before.charged parameter.g) (before.tired parameter.g)) (not (and (before.charged parameter.g) (before.tired parameter.g))))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.carry (arg1of2.carry parameter.g) parameter.g) (and (= (type (arg1of2.carry parameter.g)) type.ball) (=> (= (type (arg1of2.carry parameter.g)) type.ball) (= parameter.g (arg2of1.carry (arg1of2.carry parameter.g)))))))
; The claim fails.
(assert false)
(check-sat)
