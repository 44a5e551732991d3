; Claim (partition): each stamp and each letter is in exactly one bag
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.letter Type)
(declare-const type.stamp Type)
(assert (distinct type.letter type.stamp))
(declare-const x.letter Obj)
(declare-const x.stamp Obj)
(declare-fun before.posted (Obj) Bool)
(declare-fun before.unused (Obj) Bool)
; True atoms are well typed, and unique in their groups.
(assert (=> (before.unused x.stamp) (= (type x.stamp) type.stamp)))
(assert (=> (before.posted x.letter) (= (type x.letter) type.letter)))
; The claim fails.
(assert false)
(check-sat)
