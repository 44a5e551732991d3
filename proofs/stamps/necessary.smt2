; Claim (necessary): no plan exists unless stamp[unused] >= letter[->posted]: no action raises a sum
; that would be too low
(set-info :status unsat)
(set-logic QF_LIA)
(declare-const |start.stamp[]| Int) (assert (<= 0 |start.stamp[]|))
(declare-const |now.stamp[]| Int) (assert (<= 0 |now.stamp[]|))
(declare-const |start.stamp[unused]| Int) (assert (<= 0 |start.stamp[unused]|))
(declare-const |now.stamp[unused]| Int) (assert (<= 0 |now.stamp[unused]|))
(declare-const |start.letter[->posted]| Int) (assert (<= 0 |start.letter[->posted]|))
(declare-const |now.letter[->posted]| Int) (assert (<= 0 |now.letter[->posted]|))
(declare-const |start.letter[posted->posted]| Int) (assert (<= 0 |start.letter[posted->posted]|))
(declare-const |now.letter[posted->posted]| Int) (assert (<= 0 |now.letter[posted->posted]|))
; The start is one of the problem's.
(assert (and (= |start.stamp[]| 0) (= |start.letter[posted->posted]| 0)))
(assert (or
  (and (and (> |now.letter[->posted]| 0) (> |now.stamp[unused]| 0)) (> (+ (* (- 1) (- 1)) (- 1)) 0))
  (and (= |now.letter[->posted]| 0) (<= (+ |now.stamp[unused]| (* (- 1) |now.letter[->posted]|)) (+ |start.stamp[unused]| (* (- 1) |start.letter[->posted]|))) (not (>= (+ |start.stamp[unused]| (* (- 1) |start.letter[->posted]|)) 0)))))
(check-sat)
