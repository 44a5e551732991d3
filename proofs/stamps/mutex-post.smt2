; Claim (mutex): `post` keeps: each stamp is in at most one of: unused; each letter is in at most
; one of: posted
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.letter Type)
(declare-const type.stamp Type)
(assert (distinct type.letter type.stamp))
(declare-const parameter.l Obj)
(declare-const parameter.s Obj)
(declare-const violator.letter Obj)
(declare-const violator.stamp Obj)
(declare-fun before.posted (Obj) Bool)
(declare-fun before.unused (Obj) Bool)
(define-fun after.unused ((a1 Obj)) Bool
  (and (before.unused a1) (not (= a1 parameter.s))))
(define-fun after.posted ((a1 Obj)) Bool
  (or (= a1 parameter.l) (before.posted a1)))
; The action applies.
(assert (= (type parameter.l) type.letter))
(assert (= (type parameter.s) type.stamp))
(assert (before.unused parameter.s))
(assert (not (before.posted parameter.l)))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.unused violator.stamp) (= (type violator.stamp) type.stamp)))
(assert (=> (before.posted violator.letter) (= (type violator.letter) type.letter)))
; The claim fails.
(assert false)
(check-sat)
