; Claim (progress): rule 3 does not undo a goal like (gardener-at ?spot)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.spot Type)
(declare-const other.gardener-at1 Obj)
(declare-const used.spot Obj)
(declare-const |used.origin 1| Obj)
(declare-fun arg1of.gardener-at () Obj)
(declare-fun before.gardener-at (Obj) Bool)
(declare-fun zone0.gardener-at (Obj) Obj)
; The rule applies to an unmet goal.
(assert (and (and (before.gardener-at |used.origin 1|) (or (= |used.origin 1| used.spot) (and (= (type |used.origin 1|) type.spot) (= (type used.spot) type.spot) (= (zone0.gardener-at |used.origin 1|) (zone0.gardener-at used.spot)))) (= (type used.spot) type.spot) (= (type |used.origin 1|) type.spot)) (not (before.gardener-at used.spot))))
; The other goal is met, or else has a rule that applies.
(assert (= (type other.gardener-at1) type.spot))
(assert (before.gardener-at other.gardener-at1))
; The goals lie in no one group.
(assert false)
; True atoms are well typed, and unique in their groups.
(assert (=> (before.gardener-at |used.origin 1|) (and (= (type |used.origin 1|) type.spot) (= |used.origin 1| arg1of.gardener-at))))
(assert (=> (before.gardener-at used.spot) (and (= (type used.spot) type.spot) (= used.spot arg1of.gardener-at))))
(assert (=> (before.gardener-at other.gardener-at1) (and (= (type other.gardener-at1) type.spot) (= other.gardener-at1 arg1of.gardener-at))))
(assert (=> (before.gardener-at arg1of.gardener-at) (= (type arg1of.gardener-at) type.spot)))
; The claim fails.
(assert (not (or (= other.gardener-at1 used.spot) (and (before.gardener-at other.gardener-at1) (not (= other.gardener-at1 |used.origin 1|))))))
(check-sat)
