"""Decides each second, from the past alone, whether a fetal channel shows the mother's rate, doubled or halved."""

import numpy as np

from ctg_edge.analysis.contracts import Model
from ctg_edge.analysis.interference import Interference
from ctg_edge.analysis.safeguard import Safeguard
from ctg_edge.dsp.tracking import AGE_CAP_S, FEATURES, new_memory, track
from ctg_edge.trace import SAMPLE_HZ, Samples

SURE_LOG_ODDS = 4.0
MAX_LOG_ODDS = 6.0
UNEXPLAINED_LOG_ODDS = 1.5
"""The further evidence that an event needs where the safeguard has let a low rate back into the analysis."""
MIRROR_SHARE = 0.5
RULE_BPM = 5.0
RULE_MULTIPLE_BPM = 2.5

_DISTANCE_4S, _DISTANCE_20S, _DISTANCE_TRACK, _SPREAD, _ENTRY_GAP, _ENTRY_SIZE = map(
    FEATURES.index, ("distance_4s", "distance_20s", "distance_track", "spread_20s", "entry_gap", "entry_size")
)
_DOUBLE_20S, _HALF_20S, _DOUBLE_TRACK, _HALF_TRACK = (
    FEATURES.index(f"{multiple}_distance_{span}") for span in ("20s", "track") for multiple in ("double", "half")
)


def mean_rate(samples: Samples) -> float:
    """The mean of the samples that have signal, or 0."""
    total = sum(samples)
    return total / (SAMPLE_HZ - samples.count(0.0)) if total else 0.0


class Tracker:
    """The detector's inputs for one channel, in the order of `FEATURES`."""

    def __init__(self) -> None:
        self.interference = Interference()
        self.features = np.zeros(len(FEATURES), np.float32)
        self._memory = new_memory()
        self._samples = np.zeros(SAMPLE_HZ)

    def step(self, t_s: int, samples: Samples, rate_bpm: float, maternal_bpm: float, toco: float) -> bool:
        """Update the features if there is a rate, and return whether it jumped."""
        self._samples[:] = samples
        mixture = self.interference.step(t_s, rate_bpm, maternal_bpm)
        return track(self._memory, self._samples, rate_bpm, maternal_bpm, toco, mixture, self.features) != 0


class FalseSignal:
    """One fetal channel: the network's opinion, or a rule's where there is no network, under the safeguard."""

    def __init__(self, model: Model | None) -> None:
        self.tracker = Tracker()
        self.rate_bpm = 0.0
        self.jumped = False
        self.false = False
        """The instant verdict."""
        self.log_odds: float | None = None
        """The evidence for false signal; None without a rate, or with one that the safeguard protects."""
        self._model = model if model is not None and model.features == FEATURES else None
        self._safeguard = Safeguard()
        self._batch = self.tracker.features[np.newaxis]
        self._values = self.tracker.features.data
        self._heard_at_s = -2 * AGE_CAP_S

    def step(self, t_s: int, samples: Samples, maternal_bpm: float, toco: float) -> None:
        self.rate_bpm = rate_bpm = mean_rate(samples)
        self.false, self.jumped, self.log_odds = False, False, None
        if rate_bpm:
            self._heard_at_s = t_s
        elif t_s - self._heard_at_s > 2 * AGE_CAP_S:
            return  # An unused channel costs nothing.
        safeguard, values = self._safeguard, self._values
        self.jumped = self.tracker.step(t_s, samples, rate_bpm, maternal_bpm, toco)
        if maternal_bpm:
            safeguard.see_mother(t_s, maternal_bpm)
        if not rate_bpm:
            return
        if self.jumped:
            safeguard.see_jump(t_s, samples[-1] or rate_bpm, after_dropout=values[_ENTRY_GAP] > 0)
        # Twice the mother's rate is an ordinary fetal rate, so being near it is not enough: it must share her changes.
        mirrors = min(values[_DOUBLE_20S], values[_HALF_20S] / 2) < MIRROR_SHARE * min(values[_SPREAD], RULE_BPM)
        if safeguard.protects(t_s, rate_bpm, mirrors):
            return
        if self._model is None:
            log_odds = SURE_LOG_ODDS if maternal_bpm and (mirrors or self._follows()) else -SURE_LOG_ODDS
        else:
            log_odds = max(-MAX_LOG_ODDS, min(self._model.predict(self._batch).item(), MAX_LOG_ODDS))
        self.false = safeguard.withholds(t_s, rate_bpm, log_odds, mirrors or self._copies())
        self.log_odds = log_odds - UNEXPLAINED_LOG_ODDS if log_odds > 0 and not self.false else log_odds

    def _follows(self) -> bool:
        """The rule: within 5 bpm of the mother now, and for 20 s or ever since a jump; or on her double or half."""
        values = self._values
        lasting_bpm = min(values[_DISTANCE_20S], values[_DISTANCE_TRACK])
        return max(values[_DISTANCE_4S], lasting_bpm) < RULE_BPM or self._copies()

    def _copies(self) -> bool:
        """Whether the rate jumped to the mother's double or half, and has stayed on it."""
        values = self._values
        return values[_ENTRY_SIZE] > 0 and min(values[_DOUBLE_TRACK], values[_HALF_TRACK]) < RULE_MULTIPLE_BPM
