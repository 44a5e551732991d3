; Claim (effect): `roll-off(car[aboard->at:island],island)` changes the counters and booleans
; exactly as (roll-off ?car island) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.car Obj)
(declare-const object.island Obj)
(assert (distinct chosen.car object.island))
(declare-fun rest.aboard (Obj) Bool)
(define-fun before.aboard ((a1 Obj)) Bool
  (ite (= a1 chosen.car) (= a1 chosen.car) (rest.aboard a1)))
(declare-fun rest.deck-clear () Bool)
(define-fun before.deck-clear () Bool
  rest.deck-clear)
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.car) (= a2 chosen.car)) false (rest.at a1 a2)))
(assert (before.aboard chosen.car))
(define-fun after.aboard ((a1 Obj)) Bool
  (and (before.aboard a1) (not (= a1 chosen.car))))
(define-fun claimed.aboard ((a1 Obj)) Bool
  (ite (= a1 chosen.car) false (rest.aboard a1)))
(define-fun after.deck-clear () Bool
  true)
(define-fun claimed.deck-clear () Bool
  (ite true true rest.deck-clear))
(define-fun after.at ((a1 Obj) (a2 Obj)) Bool
  (or (and (= a1 chosen.car) (= a2 object.island)) (before.at a1 a2)))
(define-fun claimed.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.car) (= a2 chosen.car)) (and (= a1 chosen.car) (= a2 object.island)) (rest.at a1 a2)))
(declare-const any1 Obj)
(declare-const any2 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (or
  (xor (after.aboard any1) (claimed.aboard any1))
  (xor after.deck-clear claimed.deck-clear)
  (xor (after.at any1 any2) (claimed.at any1 any2))))
(check-sat)
