; Claim (mutex): `charge` keeps: each ball is in exactly one of: at, carry; each gripper is in
; exactly one of: carry, free; each gripper is in exactly one of: charged, tired
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.gripper Type)
(declare-const parameter.g Obj)
(declare-const violator.gripper Obj)
(declare-fun before.charged (Obj) Bool)
(declare-fun before.tired (Obj) Bool)
(define-fun after.charged ((a1 Obj)) Bool
  (or (= a1 parameter.g) (before.charged a1)))
(define-fun after.tired ((a1 Obj)) Bool
  (and (before.tired a1) (not (= a1 parameter.g))))
; The action applies.
(assert (= (type parameter.g) type.gripper))
(assert (before.tired parameter.g))
; The groups hold before it.
(assert (=> (= (type parameter.g) type.gripper) (and (or (before.charged parameter.g) (before.tired parameter.g)) (not (and (before.charged parameter.g) (before.tired parameter.g))))))
(assert (=> (= (type violator.gripper) type.gripper) (and (or (before.charged violator.gripper) (before.tired violator.gripper)) (not (and (before.charged violator.gripper) (before.tired violator.gripper))))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.charged violator.gripper) (= (type violator.gripper) type.gripper)))
(assert (=> (before.tired violator.gripper) (= (type violator.gripper) type.gripper)))
; The claim fails.
(assert (or
  (and (= (type violator.gripper) type.gripper) (and (after.charged violator.gripper) (after.tired violator.gripper)))
  (and (= (type violator.gripper) type.gripper) (not (or (after.charged violator.gripper) (after.tired violator.gripper))))))
(check-sat)
