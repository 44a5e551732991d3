; Claim (effect): `post(letter[->posted],stamp[unused])` changes the counters and booleans exactly
; as (post ?letter ?stamp) does
(set-info :status unsat)
(set-logic QF_UF)
(declare-sort Obj 0)
(declare-const chosen.letter Obj)
(declare-const chosen.stamp Obj)
(assert (distinct chosen.letter chosen.stamp))
(declare-fun rest.unused (Obj) Bool)
(define-fun before.unused ((a1 Obj)) Bool
  (ite (or (= a1 chosen.letter) (= a1 chosen.stamp)) (= a1 chosen.stamp) (rest.unused a1)))
(declare-fun rest.posted (Obj) Bool)
(define-fun before.posted ((a1 Obj)) Bool
  (ite (or (= a1 chosen.letter) (= a1 chosen.stamp)) false (rest.posted a1)))
(assert (and (before.unused chosen.stamp) (not (before.posted chosen.letter))))
(define-fun after.unused ((a1 Obj)) Bool
  (and (before.unused a1) (not (= a1 chosen.stamp))))
(define-fun claimed.unused ((a1 Obj)) Bool
  (ite (or (= a1 chosen.letter) (= a1 chosen.stamp)) false (rest.unused a1)))
(define-fun after.posted ((a1 Obj)) Bool
  (or (= a1 chosen.letter) (before.posted a1)))
(define-fun claimed.posted ((a1 Obj)) Bool
  (ite (or (= a1 chosen.letter) (= a1 chosen.stamp)) (= a1 chosen.letter) (rest.posted a1)))
(declare-const any1 Obj)
; Some atom is not as claimed: the objects are in the kept and raised bags,
; the booleans are set as listed, and nothing else has changed.
(assert (or
  (xor (after.unused any1) (claimed.unused any1))
  (xor (after.posted any1) (claimed.posted any1))))
(check-sat)
