; Claim (effect): `sail(island,mainland)` changes the counters and booleans exactly as (sail island
; mainland) does (and 1 more abstract action like it)
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const object.island Obj)
(declare-const object.mainland Obj)
(assert (distinct object.island object.mainland))
(declare-fun rest.moored (Obj) Bool)
(define-fun before.moored ((a1 Obj)) Bool
  (rest.moored a1))
(assert (before.moored object.island))
(define-fun after.moored ((a1 Obj)) Bool
  (or (= a1 object.mainland) (and (before.moored a1) (not (= a1 object.island)))))
(define-fun claimed.moored ((a1 Obj)) Bool
  (ite (= a1 object.mainland) true (ite (= a1 object.island) false (rest.moored a1))))
(declare-const any1 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (xor (after.moored any1) (claimed.moored any1)))
(check-sat)
