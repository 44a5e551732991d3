(define (problem river) (:domain rapids) (:objects r1 r2 r3 r4 r5 - reach l1 l2 l3 - log k1 k2 k3 - kiln)
  (:init (raft-at r1) (flows r1 r2) (flows r2 r3) (flows r3 r4) (flows r4 r5)
         (stands l1 r1) (stands l2 r3) (stands l3 r3) (built-at k1 r5) (built-at k2 r5) (built-at k3 r5))
  (:goal (and (fired k1) (fired k2) (fired k3))))
