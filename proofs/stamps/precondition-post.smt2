; Claim (precondition): `post(letter[->posted],stamp[unused])` applies exactly when (post ?letter
; ?stamp) does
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
(declare-const positive0 Bool)
(declare-const positive1 Bool)
; The precondition differs from: each bag holds a tuple, and the step applies.
(assert (xor
  (and positive0 positive1)
  (and positive0 positive1 (and (before.unused chosen.stamp) (not (before.posted chosen.letter))))))
(check-sat)
