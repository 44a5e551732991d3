; Claim (mutex): `move` keeps: each ball is in exactly one of: at, carry; each gripper is in exactly
; one of: carry, free; each gripper is in exactly one of: charged, tired
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.room Type)
(declare-const parameter.from Obj)
(declare-const parameter.to Obj)
(declare-fun before.robot-in (Obj) Bool)
; The action applies.
(assert (= (type parameter.from) type.room))
(assert (= (type parameter.to) type.room))
(assert (before.robot-in parameter.from))
; The claim fails.
(assert false)
(check-sat)
