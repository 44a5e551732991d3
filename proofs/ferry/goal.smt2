; Claim (goal): the abstract goal holds exactly when the real one does
(set-info :status unsat)
(set-logic QF_LIA)
; Facts are numbered, so that each differs from the others.
(define-fun |fact.at ?car island| () Int 0)
(define-fun |fact.at ?car mainland| () Int 1)
(define-fun |fact.aboard ?car| () Int 2)
(declare-const |positive.car[at:island->at:island]| Bool)
(declare-const |positive.car[at:mainland->at:island]| Bool)
(declare-const |positive.car[aboard->at:island]| Bool)
(declare-const positive.deck-clear Bool)
(declare-const |positive.moored(island)| Bool)
(declare-const |positive.moored(mainland)| Bool)
(define-fun real-goal () Bool (and true true
  (=> |positive.car[at:island->at:island]| (= |fact.at ?car island| |fact.at ?car island|))
  (=> |positive.car[at:mainland->at:island]| (= |fact.at ?car island| |fact.at ?car mainland|))
  (=> |positive.car[aboard->at:island]| (= |fact.at ?car island| |fact.aboard ?car|))
  |positive.moored(mainland)|))
(define-fun abstract-goal () Bool (and true true
  (not |positive.car[at:mainland->at:island]|)
  (not |positive.car[aboard->at:island]|)
  |positive.moored(mainland)|))
(assert (xor real-goal abstract-goal))
(check-sat)
