; Claim (atomic): `charge` is atomic
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.gripper Type)
(declare-const parameter.g Obj)
(declare-fun before.charged (Obj) Bool)
(declare-fun before.tired (Obj) Bool)
; The action applies.
(assert (= (type parameter.g) type.gripper))
(assert (before.tired parameter.g))
; The groups hold before it.
(assert (=> (= (type parameter.g) type.gripper) (and (or (before.charged parameter.g) (before.tired parameter.g)) (not (and (before.charged parameter.g) (before.tired parameter.g))))))
; The claim fails.
(assert false)
(check-sat)
