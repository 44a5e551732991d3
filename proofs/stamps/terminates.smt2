; Claim (terminates): the rank falls along edges 0 to 0, and is never negative
(set-info :status unsat)
(set-logic QF_LIA)
(declare-const |value.letter[->posted]| Int) (assert (>= |value.letter[->posted]| 0))
(declare-const |value.letter[posted->posted]| Int) (assert (>= |value.letter[posted->posted]| 0))
(declare-const |value.stamp[]| Int) (assert (>= |value.stamp[]| 0))
(declare-const |value.stamp[unused]| Int) (assert (>= |value.stamp[unused]| 0))
(assert (and (and (>= |value.letter[->posted]| 1) (>= |value.stamp[unused]| 1)) (not (and (or (< 0 0) (or (< (+ (- |value.letter[->posted]| 1) (- |value.stamp[unused]| 1)) (+ |value.letter[->posted]| |value.stamp[unused]|)) (and (= (+ (- |value.letter[->posted]| 1) (- |value.stamp[unused]| 1)) (+ |value.letter[->posted]| |value.stamp[unused]|)) (< 0 0)))) (>= (+ (- |value.letter[->posted]| 1) (- |value.stamp[unused]| 1)) 0)))))
(check-sat)
