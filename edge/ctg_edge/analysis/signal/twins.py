"""Recognises twins from two fetal channels that keep to different rates."""

from collections import deque
from itertools import pairwise
from statistics import median

import numpy as np

from ctg_edge.analysis.signal.false_signal import FalseSignal

BLOCK_S = 10
BLOCK_PAIRED_S = 4
UNSTEADY_BPM = 6.0
"""A channel whose rate typically moves by more than this in a second is following noise."""
ON_MOTHER_WITHIN_BPM = 3.0
APART_BPM = 4.5
APART_BLOCKS, RECENT_BLOCKS = 9, 12
UNRELATED_BLOCKS = 24
UNRELATED_BPM = 1.0
UNRELATED_CORRELATION = 0.4
AGREED_BPM = 2.5
AGREED_BLOCKS = 6
FORGET_S = 30 * 60
STRAY_S = 5 * 60
MATERNAL_RANGE_BPM = 115.0


class TwinEvidence:
    """Compares the channels' medians over ten seconds, which hides the Doppler's lag and its spikes."""

    def __init__(self) -> None:
        self._paired: list[tuple[float, float, float]] = []
        self._blocks: deque[tuple[float, float, float]] = deque(maxlen=UNRELATED_BLOCKS)
        self._block_at_s = self._agreed_at_s = self._jumped_at_s = -FORGET_S
        self._agreed_blocks = 0

    def step(self, t_s: int, first: FalseSignal, second: FalseSignal, maternal_bpm: float) -> bool:
        """True when the two channels have shown two fetal hearts."""
        if first.jumped or second.jumped:
            self._jumped_at_s = t_s
        if first.rate_bpm and second.rate_bpm and max(first.log_odds or 0, second.log_odds or 0) <= 0:
            self._paired.append((first.rate_bpm, second.rate_bpm, maternal_bpm))
        if t_s % BLOCK_S or not self._paired:
            return False
        paired, self._paired = self._paired, []
        return len(paired) >= BLOCK_PAIRED_S and self._add_block(t_s, paired) and (self._apart() or self._unrelated())

    def _add_block(self, t_s: int, paired: list[tuple[float, float, float]]) -> bool:
        *channels, mother = zip(*paired, strict=True)
        first_bpm, second_bpm = map(median, channels)
        swing_bpm = max(median(abs(b - a) for a, b in pairwise(rates)) for rates in channels)
        maternal_bpm = median(mother)
        if (
            swing_bpm > UNSTEADY_BPM
            or min(abs(first_bpm - maternal_bpm), abs(second_bpm - maternal_bpm)) < ON_MOTHER_WITHIN_BPM
        ):
            return False
        if abs(first_bpm - second_bpm) <= AGREED_BPM:
            self._agreed_blocks += 1
            if self._agreed_blocks >= AGREED_BLOCKS or t_s - self._agreed_at_s < STRAY_S:
                self._agreed_at_s = t_s
        else:
            self._agreed_blocks = 0
            if self._strayed(t_s, min(first_bpm, second_bpm)):
                return False
        if t_s - self._block_at_s > FORGET_S:
            self._blocks.clear()
        self._block_at_s = t_s
        self._blocks.append((first_bpm, second_bpm, swing_bpm))
        return True

    def _strayed(self, t_s: int, lower_bpm: float) -> bool:
        """Two channels that showed one heart, and parted by a jump, more likely found the mother than a twin."""
        patience_s = FORGET_S if lower_bpm < MATERNAL_RANGE_BPM else STRAY_S
        return t_s - self._agreed_at_s < patience_s and self._jumped_at_s > self._agreed_at_s - BLOCK_S

    def _apart(self) -> bool:
        recent = list(self._blocks)[-RECENT_BLOCKS:]
        return sum(abs(first - second) > max(APART_BPM, swing) for first, second, swing in recent) >= APART_BLOCKS

    def _unrelated(self) -> bool:
        """Close or crossing rates are two hearts if they differ by more than their noise, and do not move together."""
        blocks = self._blocks
        if len(blocks) < UNRELATED_BLOCKS:
            return False
        # The spread about the usual difference, since a fixed offset between two transducers says nothing.
        offset_bpm = median(first - second for first, second, _ in blocks)
        scatter_bpm = median(abs(first - second - offset_bpm) for first, second, _ in blocks)
        if scatter_bpm <= max(UNRELATED_BPM, median(swing for _, _, swing in blocks) / 2):
            return False
        covariance = np.cov(np.array(blocks)[:, :2].T)
        return bool(covariance[0, 1] <= UNRELATED_CORRELATION * np.sqrt(covariance[0, 0] * covariance[1, 1]))
