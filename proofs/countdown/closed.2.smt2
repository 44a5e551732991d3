; Claim (closed): in nodes 0 to 1, the node's rule is the first to match, and its action applies and
; leads to a goal or to a successor
(set-info :status unsat)
(set-logic QF_LIA)
(declare-const value.laps Int) (assert (>= value.laps 0))
(declare-const value.metres Int) (assert (>= value.metres 0))
(define-fun taken0 () Bool (and (not (> value.laps 0)) (not (> value.metres 0))))
(define-fun matches0 () Bool (and (> value.laps 0) (not (> value.metres 0))))
(define-fun taken1 () Bool (or taken0 matches0))
(define-fun matches1 () Bool (> value.metres 0))
(define-fun taken2 () Bool (or taken1 matches1))
(assert (or
  (and (and (>= value.laps 1) (= value.metres 0)) (not (and matches0 (not taken0) (and (> value.laps 0) (not (> value.metres 0))) (=> (>= value.laps 1) (= (+ value.metres 1) 1)))))
  (and (= value.metres 1) (not (and matches1 (not taken1) (> value.metres 0) (=> (>= value.metres 1) (or (and (>= value.laps 1) (= (- value.metres 1) 0)) (and (not (> value.laps 0)) (not (> (- value.metres 1) 0))))))))))
(check-sat)
