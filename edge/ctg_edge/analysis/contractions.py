"""Contractions and tachysystole, from the toco."""

import numpy as np

from ctg_edge.analysis.history import Uterus
from ctg_edge.analysis.ledger import Ledger
from ctg_edge.dsp.blocks import block_means, running_mean
from ctg_edge.dsp.peaks import find_humps
from ctg_edge.findings import Event
from ctg_edge.trace import SAMPLE_HZ, Samples

REVIEW_S = 30
SPAN_S = 15 * 60
BLOCK_S = 2
WAIT_S = 180
SHORTEST_S = 30
LEAST_RISE = 10.0
MOST_IN_10_MIN = 5


class Contractions:
    """Finds contractions as humps of the smoothed toco."""

    def __init__(self, uterus: Uterus) -> None:
        self.tachysystole = False
        self._uterus = uterus
        self._start_s = uterus.t_s
        self._ledger = Ledger(uterus.contractions, uterus.t_s)
        self._blocks, self._smooth = np.zeros((2, SPAN_S // BLOCK_S))
        self._humps = np.zeros((64, 3), np.int64)
        self._heights = np.zeros(64)

    def step(self, toco: Samples) -> tuple[Event, ...]:
        window = self._uterus.toco
        window.data[window.end - SAMPLE_HZ : window.end] = toco
        return () if self._uterus.t_s % REVIEW_S else self._review(WAIT_S)

    def finish(self) -> tuple[Event, ...]:
        return self._review(0)

    def _review(self, wait_s: int) -> tuple[Event, ...]:
        uterus = self._uterus
        origin_s = uterus.t_s - SPAN_S
        first = max(0, (self._start_s - origin_s + 1) // BLOCK_S)
        if first >= len(self._blocks):
            return ()
        block_means(uterus.toco.last(SPAN_S * SAMPLE_HZ), BLOCK_S * SAMPLE_HZ, self._blocks)
        self._blocks[first:] += 1
        running_mean(self._blocks, 5, self._smooth)
        rise = max(LEAST_RISE, 0.25 * float(np.ptp(self._smooth[first:])))
        count = find_humps(self._smooth, first, rise, 45, self._humps, self._heights)
        found = [
            Event("contraction", None, start_s, end_s, peak_s=peak_s, amplitude=round(height, 1))
            for (start_s, peak_s, end_s), height in zip(
                (self._humps[:count] * float(BLOCK_S) + origin_s).tolist(), self._heights.tolist(), strict=False
            )
            if end_s - start_s >= SHORTEST_S and height >= LEAST_RISE
        ]
        final = self._ledger.revise(found, uterus.t_s, wait_s)
        contracting = uterus.contracting.last(SPAN_S)
        contracting[:] = 0
        counts = [0, 0, 0]
        for event in uterus.contractions:
            contracting[max(0, int(event.start_s - origin_s)) : max(0, int(event.end_s - origin_s))] = 1
            if (period := int(uterus.t_s - (event.peak_s or 0)) // 600) < 3:
                counts[period] += 1
        self.tachysystole = min(counts[:2]) > MOST_IN_10_MIN or sum(counts) > 3 * MOST_IN_10_MIN
        return final
