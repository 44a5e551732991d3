; Claim (unit-change): `post` changes no counter by more than one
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
(declare-const x.letter Obj)
(declare-const x.stamp Obj)
(declare-const y.letter Obj)
(declare-const y.stamp Obj)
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
(assert (=> (before.unused x.stamp) (= (type x.stamp) type.stamp)))
(assert (=> (before.unused y.stamp) (= (type y.stamp) type.stamp)))
(assert (=> (before.posted x.letter) (= (type x.letter) type.letter)))
(assert (=> (before.posted y.letter) (= (type y.letter) type.letter)))
; The claim fails.
(assert (or
  (and (= (type x.stamp) type.stamp) (= (type y.stamp) type.stamp) (not (= x.stamp y.stamp)) (or (and (= (type x.stamp) type.stamp) (before.unused x.stamp) (before.unused y.stamp)) (and (not (before.unused x.stamp)) (not (before.unused y.stamp)))) (and (= parameter.s x.stamp) (xor (before.unused parameter.s) (after.unused parameter.s))) (and (= parameter.s y.stamp) (xor (before.unused parameter.s) (after.unused parameter.s))))
  (and (= (type x.stamp) type.stamp) (= (type y.stamp) type.stamp) (not (= x.stamp y.stamp)) (or (and (= (type x.stamp) type.stamp) (after.unused x.stamp) (after.unused y.stamp)) (and (not (after.unused x.stamp)) (not (after.unused y.stamp)))) (and (= parameter.s x.stamp) (xor (before.unused parameter.s) (after.unused parameter.s))) (and (= parameter.s y.stamp) (xor (before.unused parameter.s) (after.unused parameter.s))))
  (and (= (type x.letter) type.letter) (= (type y.letter) type.letter) (not (= x.letter y.letter)) (or (and (= (type x.letter) type.letter) (before.posted x.letter) (before.posted y.letter)) (and (not (before.posted x.letter)) (not (before.posted y.letter)))) (and (= parameter.l x.letter) (xor (before.posted parameter.l) (after.posted parameter.l))) (and (= parameter.l y.letter) (xor (before.posted parameter.l) (after.posted parameter.l))))
  (and (= (type x.letter) type.letter) (= (type y.letter) type.letter) (not (= x.letter y.letter)) (or (and (= (type x.letter) type.letter) (after.posted x.letter) (after.posted y.letter)) (and (not (after.posted x.letter)) (not (after.posted y.letter)))) (and (= parameter.l x.letter) (xor (before.posted parameter.l) (after.posted parameter.l))) (and (= parameter.l y.letter) (xor (before.posted parameter.l) (after.posted parameter.l))))))
(check-sat)
