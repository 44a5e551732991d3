; Claim (mutex): `sail` keeps: each car is in exactly one of: at, aboard
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-sort Type 0)
(declare-fun type (Obj) Type)
(declare-const type.port Type)
(declare-const parameter.from Obj)
(declare-const parameter.to Obj)
(declare-fun before.crossing (Obj Obj) Bool)
(declare-fun before.moored (Obj) Bool)
; The action applies.
(assert (= (type parameter.from) type.port))
(assert (= (type parameter.to) type.port))
(assert (before.moored parameter.from))
(assert (before.crossing parameter.from parameter.to))
; The claim fails.
(assert false)
(check-sat)
