; Claim (keeps): after rule 3, a goal like (gardener-at ?spot) that rule 3 applied to is met or has
; a rule that applies
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.spot Type)
(declare-const other.spot Obj)
(declare-const place.gardener-at Obj)
(declare-const used.spot Obj)
(declare-const |other.origin 1| Obj)
(declare-const |used.origin 1| Obj)
(declare-fun arg1of.gardener-at () Obj)
(declare-fun before.gardener-at (Obj) Bool)
(declare-fun zone0.gardener-at (Obj) Obj)
; The rule applies to an unmet goal.
(assert (and (and (before.gardener-at |used.origin 1|) (or (= |used.origin 1| used.spot) (and (= (type |used.origin 1|) type.spot) (= (type used.spot) type.spot) (= (zone0.gardener-at |used.origin 1|) (zone0.gardener-at used.spot)))) (= (type used.spot) type.spot) (= (type |used.origin 1|) type.spot)) (not (before.gardener-at used.spot))))
; The other goal is met, or else has a rule that applies.
(assert (and (before.gardener-at |other.origin 1|) (or (= |other.origin 1| other.spot) (and (= (type |other.origin 1|) type.spot) (= (type other.spot) type.spot) (= (zone0.gardener-at |other.origin 1|) (zone0.gardener-at other.spot)))) (= (type other.spot) type.spot) (= (type |other.origin 1|) type.spot)))
(assert (not (before.gardener-at other.spot)))
; The goals lie in no one group.
(assert (not (= used.spot other.spot)))
; Names for the places of movers.
(assert (= place.gardener-at (ite true used.spot arg1of.gardener-at)))
; Afterwards, no rule applies to the other goal.
(assert (not (and (or (= place.gardener-at used.spot) (and (before.gardener-at place.gardener-at) (not (= place.gardener-at |used.origin 1|)))) (or (= place.gardener-at other.spot) (and (= (type place.gardener-at) type.spot) (= (type other.spot) type.spot) (= (zone0.gardener-at place.gardener-at) (zone0.gardener-at other.spot)))) (= (type other.spot) type.spot) (= (type place.gardener-at) type.spot))))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.gardener-at |used.origin 1|) (and (= (type |used.origin 1|) type.spot) (= |used.origin 1| arg1of.gardener-at))))
(assert (=> (before.gardener-at used.spot) (and (= (type used.spot) type.spot) (= used.spot arg1of.gardener-at))))
(assert (=> (before.gardener-at |other.origin 1|) (and (= (type |other.origin 1|) type.spot) (= |other.origin 1| arg1of.gardener-at))))
(assert (=> (before.gardener-at other.spot) (and (= (type other.spot) type.spot) (= other.spot arg1of.gardener-at))))
(assert (=> (before.gardener-at place.gardener-at) (and (= (type place.gardener-at) type.spot) (= place.gardener-at arg1of.gardener-at))))
(assert (=> (before.gardener-at arg1of.gardener-at) (= (type arg1of.gardener-at) type.spot)))
; The claim fails.
(assert (not (or (= other.spot used.spot) (and (before.gardener-at other.spot) (not (= other.spot |used.origin 1|))))))
(check-sat)
