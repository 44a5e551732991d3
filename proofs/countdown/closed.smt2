; Claim (closed): each initial state is a goal or in a node
(set-info :status unsat)
(set-logic QF_LIA)
(declare-const value.laps Int) (assert (>= value.laps 0))
(declare-const value.metres Int) (assert (>= value.metres 0))
(assert (and (> value.laps 0) (not (> value.metres 0))))
(assert (not (and (>= value.laps 1) (= value.metres 0))))
(check-sat)
