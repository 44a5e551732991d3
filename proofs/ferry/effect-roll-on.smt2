; Claim (effect): `roll-on(car[at:island->at:island],island)` changes the counters and booleans
; exactly as (roll-on ?car island) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.car Obj)
(declare-const object.island Obj)
(assert (distinct chosen.car object.island))
(declare-fun rest.at (Obj Obj) Bool)
(define-fun before.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.car) (= a2 chosen.car)) (and (= a1 chosen.car) (= a2 object.island)) (rest.at a1 a2)))
(declare-fun rest.deck-clear () Bool)
(define-fun before.deck-clear () Bool
  rest.deck-clear)
(declare-fun rest.aboard (Obj) Bool)
(define-fun before.aboard ((a1 Obj)) Bool
  (ite (= a1 chosen.car) false (rest.aboard a1)))
(assert (and (before.at chosen.car object.island) before.deck-clear))
(define-fun after.at ((a1 Obj) (a2 Obj)) Bool
  (and (before.at a1 a2) (not (and (= a1 chosen.car) (= a2 object.island)))))
(define-fun claimed.at ((a1 Obj) (a2 Obj)) Bool
  (ite (or (= a1 chosen.car) (= a2 chosen.car)) false (rest.at a1 a2)))
(define-fun after.deck-clear () Bool
  false)
(define-fun claimed.deck-clear () Bool
  (ite true false rest.deck-clear))
(define-fun after.aboard ((a1 Obj)) Bool
  (or (= a1 chosen.car) (before.aboard a1)))
(define-fun claimed.aboard ((a1 Obj)) Bool
  (ite (= a1 chosen.car) (= a1 chosen.car) (rest.aboard a1)))
(declare-const any1 Obj)
(declare-const any2 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (or
  (xor (after.at any1 any2) (claimed.at any1 any2))
  (xor after.deck-clear claimed.deck-clear)
  (xor (after.aboard any1) (claimed.aboard any1))))
(check-sat)
