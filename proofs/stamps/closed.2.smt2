; Claim (closed): in nodes 0 to 0, the node's rule is the first to match, and its action applies and
; leads to a goal or to a successor
(set-info :status unsat)
(set-logic QF_LIA)
(declare-const |value.stamp[]| Int) (assert (>= |value.stamp[]| 0))
(declare-const |value.stamp[unused]| Int) (assert (>= |value.stamp[unused]| 0))
(declare-const |value.letter[->posted]| Int) (assert (>= |value.letter[->posted]| 0))
(declare-const |value.letter[posted->posted]| Int) (assert (>= |value.letter[posted->posted]| 0))
(define-fun taken0 () Bool (not (> |value.letter[->posted]| 0)))
(define-fun matches0 () Bool (and (> |value.stamp[unused]| 0) (> |value.letter[->posted]| 0)))
(define-fun taken1 () Bool (or taken0 matches0))
(assert (and (and (>= |value.stamp[unused]| 1) (>= |value.letter[->posted]| 1) (>= (+ |value.stamp[unused]| (* (- 1) |value.letter[->posted]|)) 0)) (not (and matches0 (not taken0) (and (> |value.letter[->posted]| 0) (> |value.stamp[unused]| 0)) (=> (and (>= |value.letter[->posted]| 1) (>= |value.stamp[unused]| 1)) (or (and (>= (- |value.stamp[unused]| 1) 1) (>= (- |value.letter[->posted]| 1) 1) (>= (+ (- |value.stamp[unused]| 1) (* (- 1) (- |value.letter[->posted]| 1))) 0)) (not (> (- |value.letter[->posted]| 1) 0))))))))
(check-sat)
