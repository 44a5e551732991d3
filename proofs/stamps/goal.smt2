; Claim (goal): the abstract goal holds exactly when the real one does
(set-info :status unsat)
(set-logic QF_LIA)
; Facts are numbered, so that each differs from the others.
(define-fun |fact.posted ?letter| () Int 0)
(declare-const |positive.stamp[]| Bool)
(declare-const |positive.stamp[unused]| Bool)
(declare-const |positive.letter[->posted]| Bool)
(declare-const |positive.letter[posted->posted]| Bool)
(define-fun real-goal () Bool (and true true
  (=> |positive.letter[->posted]| false)
  (=> |positive.letter[posted->posted]| (= |fact.posted ?letter| |fact.posted ?letter|))))
(define-fun abstract-goal () Bool (and true true
  (not |positive.letter[->posted]|)))
(assert (xor real-goal abstract-goal))
(check-sat)
