; Claim (precondition): `roll-on(car[at:island->at:island],island)` applies exactly when (roll-on
; ?car island) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.car Obj)
(declare-const object.island Obj)
(assert (distinct chosen.car object.island))
(declare-fun rest.moored (Obj) Bool)
(define-fun before.moored ((a1 Obj)) Bool
  (ite (= a1 chosen.car) false (rest.moored a1)))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.car) (= a2 chosen.car)) (and (= a1 chosen.car) (= a2 object.island)) (rest.at a1 a2)))
(declare-fun rest.deck-clear () Bool)
(define-fun before.deck-clear () Bool
  rest.deck-clear)
(declare-const positive0 Bool)
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (and positive0 (before.moored object.island) before.deck-clear)
  (and positive0 (and (before.moored object.island) (before.at chosen.car object.island) before.deck-clear))))
(check-sat)
