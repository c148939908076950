"""Contractions and tachysystole, from the toco."""

import numpy as np

from ctg_edge.analysis.history import Uterus
from ctg_edge.analysis.patterns.ledger import Ledger
from ctg_edge.analysis.patterns.long_contraction import contraction_under_way_s
from ctg_edge.domain.findings import Event
from ctg_edge.domain.trace import SAMPLE_HZ, Samples
from ctg_edge.dsp.blocks import block_means, running_mean
from ctg_edge.dsp.peaks import find_humps, hold_dropouts

REVIEW_S = 20
SPAN_S = 15 * 60
WAIT_S = 180
BLOCK_S = 2
SMOOTH_S = 12
"""On either side. It flattens the spikes of breathing, coughing and pushing."""
REACH_S = 90
"""How far from its peak a contraction's resting tone is looked for."""
TOCO_DROPOUT_S, DROPOUT_FROM = 30, 10.0
SHORTEST_S = 40
LEAST_RISE, RISE_SHARE = 5.0, 0.35
"""An external toco has no scale, so a contraction must rise by a share of the recent range as well."""
MOST_HUMPS = SPAN_S // SMOOTH_S

PERIOD_S = 600
MOST_IN_PERIOD, AVERAGED_PERIODS = 5, 3
SHORT_INTERVAL_S = 116
RECOGNISED_AFTER_S = 40
"""A contraction may not be recognised until this long after its peak."""


class Contractions:
    """Finds contractions as humps of the smoothed toco."""

    def __init__(self, uterus: Uterus) -> None:
        self.tachysystole = False
        self._uterus = uterus
        self._start_s = uterus.t_s
        self._ledger = Ledger(uterus.contractions, uterus.t_s)
        self._blocks, self._smooth = np.zeros((2, SPAN_S // BLOCK_S))
        self._humps = np.zeros((MOST_HUMPS, 3), np.int64)
        self._heights = np.zeros(MOST_HUMPS)

    def step(self, toco: Samples) -> tuple[Event, ...]:
        uterus = self._uterus
        window = uterus.toco
        window.data[window.end - SAMPLE_HZ : window.end] = toco
        if uterus.t_s % REVIEW_S == 0:
            return self._review(WAIT_S)
        contracting = uterus.contracting
        contracting.data[contracting.end - 1] = contracting.data[contracting.end - 2]
        return ()

    def finish(self) -> tuple[Event, ...]:
        return self._review(0)

    def _review(self, wait_s: int) -> tuple[Event, ...]:
        uterus = self._uterus
        origin_s = uterus.t_s - SPAN_S
        final = self._ledger.revise(self._find(origin_s), uterus.t_s, wait_s)
        contracting = uterus.contracting.last(SPAN_S)
        contracting[:] = 0
        for event in reversed(uterus.contractions):
            if event.end_s <= origin_s:
                break
            contracting[max(0, int(event.start_s - origin_s)) : int(event.end_s - origin_s)] = 1
        now_s = uterus.t_s - RECOGNISED_AFTER_S
        ages_s = [now_s - (event.peak_s or 0.0) for event in uterus.contractions[-8 * MOST_IN_PERIOD :]]
        uterus.in_10_min = sum(0 <= age_s < PERIOD_S for age_s in ages_s)
        self.tachysystole = self._is_tachysystole(
            [age_s for age_s in ages_s if 0 <= age_s < AVERAGED_PERIODS * PERIOD_S]
        )
        if len(smooth := self._smooth[self._first_block(origin_s) :]):
            earlier = [event for event in uterus.contractions if event.known_s]
            uterus.long_contraction_s = contraction_under_way_s(smooth, BLOCK_S, earlier)
        return final

    def _first_block(self, origin_s: int) -> int:
        return max(0, (self._start_s - origin_s + 1) // BLOCK_S)

    def _find(self, origin_s: int) -> list[Event]:
        blocks, smooth = self._blocks, self._smooth
        first = self._first_block(origin_s)
        if first >= len(blocks):
            return []
        block_means(self._uterus.toco.last(SPAN_S * SAMPLE_HZ), BLOCK_S * SAMPLE_HZ, blocks)
        hold_dropouts(blocks, DROPOUT_FROM, TOCO_DROPOUT_S // BLOCK_S)
        # A toco that rests at 0 is not missing.
        blocks[first:] += 1
        running_mean(blocks, SMOOTH_S // BLOCK_S, smooth)
        ordered = np.sort(smooth[first:])
        tenth = len(ordered) // 10
        rise = max(LEAST_RISE, RISE_SHARE * (ordered.item(-1 - tenth) - ordered.item(tenth)))
        count = find_humps(smooth, first, rise, REACH_S // BLOCK_S, self._humps, self._heights)
        times = (self._humps[:count] * float(BLOCK_S) + origin_s).tolist()
        return [
            Event("contraction", None, start_s, end_s, None, peak_s, round(height, 1))
            for (start_s, peak_s, end_s), height in zip(times, self._heights[:count].tolist(), strict=True)
            if end_s > self._ledger.final_until_s and end_s - start_s >= SHORTEST_S and height >= rise
        ]

    def _is_tachysystole(self, ages: list[float]) -> bool:
        """Over 5 in each of two periods of 10 minutes running, or on average over three (FIGO 2015)."""
        latest, earlier = (sum(age // PERIOD_S == period for age in ages) for period in (0, 1))
        if latest < MOST_IN_PERIOD:
            return False
        if min(latest, earlier) > MOST_IN_PERIOD or (self.tachysystole and latest + earlier > 2 * MOST_IN_PERIOD):
            return True
        # A window can catch one more than its share of a steady 5 in 10 minutes, so the mean interval decides.
        return (
            len(ages) > AVERAGED_PERIODS * MOST_IN_PERIOD and (ages[0] - ages[-1]) / (len(ages) - 1) < SHORT_INTERVAL_S
        )
