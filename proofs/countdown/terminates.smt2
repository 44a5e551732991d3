; Claim (terminates): the rank falls along edges 0 to 1, and is never negative
(set-info :status unsat)
(set-logic QF_LIA)
(declare-const value.laps Int) (assert (>= value.laps 0))
(declare-const value.metres Int) (assert (>= value.metres 0))
(assert (or
  (and (>= value.laps 1) (not (and (or (< 0 0) (or (< (- value.laps 1) value.laps) (and (= (- value.laps 1) value.laps) (< 1 0)))) (>= (- value.laps 1) 0))))
  (and (>= value.metres 1) (not (and (or (< 0 0) (or (< value.laps value.laps) (< 0 1))) (>= value.laps 0))))))
(check-sat)
