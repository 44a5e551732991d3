; Claim (move): along a static edge, `walk` applies, moves (gardener-at ?from) to ?to, keeps its
; guards, and changes nothing else
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.spot Type)
(declare-const any1.gardener-at Obj)
(declare-const parameter.from Obj)
(declare-const parameter.to Obj)
(declare-fun arg1of.gardener-at () Obj)
(declare-fun before.gardener-at (Obj) Bool)
(declare-fun before.path (Obj Obj) Bool)
; These exist.
(assert (= (type parameter.from) type.spot))
(assert (= (type parameter.to) type.spot))
; The mover is at one end of an edge, and the guards hold.
(assert (before.gardener-at parameter.from))
(assert (before.path parameter.from parameter.to))
(assert (not (= parameter.from parameter.to)))
; True atoms are well typed, and unique in their groups.
(assert (=> (before.gardener-at parameter.from) (and (= (type parameter.from) type.spot) (= parameter.from arg1of.gardener-at))))
(assert (=> (before.path parameter.from parameter.to) (and (= (type parameter.from) type.spot) (= (type parameter.to) type.spot))))
(assert (=> (before.gardener-at any1.gardener-at) (and (= (type any1.gardener-at) type.spot) (= any1.gardener-at arg1of.gardener-at))))
(assert (=> (before.gardener-at arg1of.gardener-at) (= (type arg1of.gardener-at) type.spot)))
; The claim fails.
(assert (or
  (not (before.gardener-at parameter.from))
  (not (before.path parameter.from parameter.to))
  (xor (or (= any1.gardener-at parameter.to) (and (before.gardener-at any1.gardener-at) (not (= any1.gardener-at parameter.from)))) (or (= any1.gardener-at parameter.to) (and (before.gardener-at any1.gardener-at) (not (= any1.gardener-at parameter.from)))))
  (= parameter.from parameter.to)))
(check-sat)
