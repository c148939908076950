"""Chooses which of two channels speaks for a single fetus."""

from ctg_edge.domain.trace import NO_SIGNAL, SAMPLE_HZ, Samples, mean_rate

DWELL_S = 30
SHORT_SILENCE_S = 4
LONG_SILENCE_S = 15
ELSEWHERE_BPM = 15.0
QUALITY_SPAN_S = 30
QUALITY_MARGIN = 0.2
NOISE_BPM = 40.0
"""A second whose samples span this much is worth no more than one without signal."""


class Selection:
    """Stays with a channel while it serves, since each change puts the channels' difference into the variability."""

    def __init__(self) -> None:
        self.channel = 0
        self._quality = [0.0, 0.0]
        self._last_bpm = 0.0
        self._heard_at_s = self._changed_at_s = self._both_at_s = -DWELL_S

    def step(self, t_s: int, rates: tuple[Samples, Samples], false: tuple[bool, bool]) -> Samples:
        """Takes both channels, less their false samples, and the verdicts that removed those."""
        mine_bpm, other_bpm = mean_rate(rates[self.channel]), mean_rate(rates[1 - self.channel])
        if mine_bpm and other_bpm:
            if t_s - self._both_at_s >= DWELL_S:
                self._quality = [0.0, 0.0]
            self._both_at_s = t_s
        contested = t_s - self._both_at_s < DWELL_S
        if contested:
            for channel, samples in enumerate(rates):
                self._quality[channel] += (_quality(samples) - self._quality[channel]) / QUALITY_SPAN_S
        no_choice = not mine_bpm and (false[self.channel] or not contested)
        if other_bpm and (no_choice or self._should_change(t_s, mine_bpm, other_bpm)):
            self.channel, self._changed_at_s, mine_bpm = 1 - self.channel, t_s, other_bpm
        if not mine_bpm:
            return NO_SIGNAL
        self._last_bpm, self._heard_at_s = mine_bpm, t_s
        return rates[self.channel]

    def _should_change(self, t_s: int, mine_bpm: float, other_bpm: float) -> bool:
        settled = t_s - self._changed_at_s >= DWELL_S
        continues = abs(other_bpm - self._last_bpm) <= ELSEWHERE_BPM
        if not mine_bpm:
            patience_s = LONG_SILENCE_S if not continues else 1 if settled else SHORT_SILENCE_S
            return t_s - self._heard_at_s >= patience_s
        if continues and abs(mine_bpm - self._last_bpm) > ELSEWHERE_BPM and abs(mine_bpm - other_bpm) > ELSEWHERE_BPM:
            return True
        return settled and self._quality[1 - self.channel] > self._quality[self.channel] + QUALITY_MARGIN


def _quality(samples: Samples) -> float:
    present = [sample for sample in samples if sample]
    if not present:
        return 0.0
    return max(0.0, len(present) / SAMPLE_HZ - (max(present) - min(present)) / NOISE_BPM)
