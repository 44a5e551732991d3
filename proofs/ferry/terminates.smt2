; Claim (terminates): the rank falls along edges 0 to 4, and is never negative
(set-info :status unsat)
(set-logic QF_LIA)
(declare-const |value.car[aboard->at:island]| Int) (assert (>= |value.car[aboard->at:island]| 0))
(declare-const |value.car[at:island->at:island]| Int) (assert (>= |value.car[at:island->at:island]| 0))
(declare-const |value.car[at:mainland->at:island]| Int) (assert (>= |value.car[at:mainland->at:island]| 0))
(assert (or
  (not (and (or (< 0 1) (and (= 0 1) (or (< |value.car[at:mainland->at:island]| 0) (and (= |value.car[at:mainland->at:island]| 0) (< 0 0))))) (>= |value.car[at:mainland->at:island]| 0)))
  (and (>= |value.car[at:mainland->at:island]| 1) (not (and (or (< 0 0) (or (< (- |value.car[at:mainland->at:island]| 1) |value.car[at:mainland->at:island]|) (and (= (- |value.car[at:mainland->at:island]| 1) |value.car[at:mainland->at:island]|) (< 3 0)))) (>= (- |value.car[at:mainland->at:island]| 1) 0))))
  (not (and (or (< 0 0) (or (< |value.car[at:mainland->at:island]| |value.car[at:mainland->at:island]|) (< 2 3))) (>= |value.car[at:mainland->at:island]| 0)))
  (and (>= |value.car[aboard->at:island]| 1) (not (and (or (< 0 0) (or (< |value.car[at:mainland->at:island]| |value.car[at:mainland->at:island]|) (< 1 2))) (>= |value.car[at:mainland->at:island]| 0))))
  (not (and (or (< 0 0) (or (< |value.car[at:mainland->at:island]| |value.car[at:mainland->at:island]|) (< 0 1))) (>= |value.car[at:mainland->at:island]| 0)))))
(check-sat)
