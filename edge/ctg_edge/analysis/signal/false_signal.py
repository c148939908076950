"""Decides each second, from the past alone, whether a fetal channel shows the mother's rate, doubled or halved."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ctg_edge.analysis.contracts import Model
from ctg_edge.analysis.signal.interference import Interference
from ctg_edge.analysis.signal.safeguard import Safeguard
from ctg_edge.domain.thresholds import SAME_HEART_BPM
from ctg_edge.domain.trace import SAMPLE_HZ, Samples, mean_rate
from ctg_edge.dsp.tracking import AGE_CAP_S, FEATURES, new_memory, track

SURE_LOG_ODDS = 4.0
MAX_LOG_ODDS = 6.0
MOTHERLESS_LOG_ODDS = 1.0
"""The further evidence needed with no maternal rate: the training excerpts were picked for their false signal."""
UNEXPLAINED_LOG_ODDS = 1.5
"""The further evidence that an event needs where the safeguard has overruled the network."""
MIRROR_SHARE, MIRROR_SWINGS = 0.5, 6.0
"""A copy misses by less than this share of its own spread, and than this many of the mother's changes a second."""
LOCKED_BPM = 1.5
STRANGE_DENSITY = 0.3

_DISTANCE, _DISTANCE_20S, _DISTANCE_TRACK, _SPREAD, _ENTRY_GAP, _OWN_DENSITY = map(
    FEATURES.index, ("distance", "distance_20s", "distance_track", "spread_20s", "entry_gap", "own_density")
)
_MATERNAL_SWING, _MOTHER_KNOWN = map(FEATURES.index, ("reference_swing_20s", "reference_known"))
_DOUBLE_20S, _HALF_20S, _DOUBLE_TRACK, _HALF_TRACK = (
    FEATURES.index(f"{multiple}_distance_{span}") for span in ("20s", "track") for multiple in ("double", "half")
)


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
        self._values = cast("Sequence[float]", self.tracker.features.data)  # Quicker to index than the array.
        self._strange = False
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
            rate_bpm = samples[-1] or rate_bpm  # The mean of a second with a jump in it is neither heart's rate.
            safeguard.see_jump(t_s, rate_bpm, after_dropout=values[_ENTRY_GAP] > 0)
            self._strange = values[_OWN_DENSITY] < STRANGE_DENSITY
        locked = maternal_bpm > 0 and self._locked(maternal_bpm)
        if safeguard.protects(t_s, rate_bpm, locked):
            return
        if locked:
            log_odds = SURE_LOG_ODDS
        elif self._model is None:
            log_odds = SURE_LOG_ODDS if maternal_bpm and self._follows(SAME_HEART_BPM) else -SURE_LOG_ODDS
        else:
            log_odds = self._model.predict(self._batch).item() - (0 if values[_MOTHER_KNOWN] else MOTHERLESS_LOG_ODDS)
            log_odds = max(-MAX_LOG_ODDS, min(log_odds, MAX_LOG_ODDS))
        self.false = safeguard.withholds(t_s, rate_bpm, log_odds, locked)
        self.log_odds = log_odds - UNEXPLAINED_LOG_ODDS if log_odds > 0 and not self.false else log_odds

    def _follows(self, margin_bpm: float) -> bool:
        """Whether the rate is near the mother's now, and within a margin of it over 20 s or ever since a jump."""
        values = self._values
        return values[_DISTANCE] < SAME_HEART_BPM and min(values[_DISTANCE_20S], values[_DISTANCE_TRACK]) < margin_bpm

    def _locked(self, maternal_bpm: float) -> bool:
        """Whether the rate is the mother's, her double or her half too exactly to need the network.

        Twice her rate is an ordinary fetal rate, so being on it is not enough: the rate must also share her changes,
        or have jumped to where this fetus has seldom been.
        """
        values, rate_bpm = self._values, self.rate_bpm
        if abs(rate_bpm - maternal_bpm) < SAME_HEART_BPM:
            return self._follows(LOCKED_BPM)
        if abs(rate_bpm - 2 * maternal_bpm) < SAME_HEART_BPM:
            recent_bpm, track_bpm = values[_DOUBLE_20S], values[_DOUBLE_TRACK]
        elif abs(2 * rate_bpm - maternal_bpm) < SAME_HEART_BPM:
            recent_bpm, track_bpm = values[_HALF_20S] / 2, values[_HALF_TRACK] / 2
        else:
            return False
        mirrors = recent_bpm < min(MIRROR_SHARE * values[_SPREAD], MIRROR_SWINGS * values[_MATERNAL_SWING], LOCKED_BPM)
        return mirrors or (self._strange and track_bpm < LOCKED_BPM)
