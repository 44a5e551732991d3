; A one-way round of four terraces, and a slope down to a lane from which there is no way back.
(define (problem terraces) (:domain garden)
  (:objects fig vine sage rose - plant east west - frame top upper lower foot lane - spot)
  (:init (gardener-at top) (tap upper) (tap foot) (tap lane)
         (path top upper) (path upper lower) (path lower foot) (path foot top) (path lower lane)
         (grows fig top) (grows vine upper) (grows sage lower) (grows rose lower) (watered rose)
         (stands east top) (stands west foot) (open east) (open west))
  (:goal (and (watered fig) (watered vine) (watered sage) (watered rose)
              (not (open east)) (not (open west)) (gardener-at foot))))
