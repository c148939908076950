"""Maternal interference by a Gaussian mixture on FHR − MHR (Warrick and Hamilton 2014), over a trailing window."""

from typing import ClassVar, NamedTuple

import numpy as np

from ctg_edge.domain.findings import Reading
from ctg_edge.dsp.jit import Ints
from ctg_edge.dsp.mixture import MAX_COMPONENTS, MEAN, VARIANCE, WEIGHT, crossing, fit, partition, tally

WINDOW_S = 30 * 60
REFIT_S = 60
MIN_PAIRED_S = 120
NEAR_ZERO_BPM = 10.0
MIN_SEPARATION_BPM = 20.0
THIRD_VARIANCE_BPM2 = 16.0
THIRD_WEIGHT = 0.1
LIMIT_BPM = 300
UNPAIRED = LIMIT_BPM + 1
"""Stands for a second that lacks one of the two rates."""


class Fit(NamedTuple):
    """The component near zero, and its border with the nearest other one."""

    components: int
    share: float
    mean_bpm: float
    sd_bpm: float
    distinct_mean_bpm: float
    threshold_bpm: float


class Mixture:
    """The paper's procedure, with its buffers."""

    def __init__(self) -> None:
        self.paired_s = 0
        self._values, self._counts = np.zeros((2, 2 * LIMIT_BPM + 1))
        self._mixture = np.zeros((3, MAX_COMPONENTS))
        self._work = np.zeros((6, MAX_COMPONENTS))

    def fit(self, differences_bpm: Ints) -> Fit | None:
        """Two components, then three if neither is near zero. None where the paper gives up."""
        distinct = tally(differences_bpm, LIMIT_BPM, self._values, self._counts)
        values, counts, mixture = self._values[:distinct], self._counts[:distinct], self._mixture
        self.paired_s = int(counts.sum())
        if self.paired_s < MIN_PAIRED_S or not partition(values, counts, NEAR_ZERO_BPM, mixture, self._work):
            return None
        for components in (2, 3):
            if components == 3:
                mixture[WEIGHT] *= 1 - THIRD_WEIGHT
                mixture[:, 2] = THIRD_WEIGHT, 0.0, THIRD_VARIANCE_BPM2
            if not fit(values, counts, components, mixture, self._work):
                return None
            if min(map(abs, mixture[MEAN, :components].tolist())) < NEAR_ZERO_BPM:
                return self._separate(components)
        return None

    def _separate(self, components: int) -> Fit | None:
        weights, means, variances = (self._mixture[row].tolist() for row in (WEIGHT, MEAN, VARIANCE))
        near = min(range(components), key=lambda k: abs(means[k]))
        other = min((k for k in range(components) if k != near), key=lambda k: abs(means[k] - means[near]))
        if abs(means[other] - means[near]) < MIN_SEPARATION_BPM:
            return None
        threshold_bpm = crossing(self._mixture, near, other)
        return Fit(components, weights[near], means[near], variances[near] ** 0.5, means[other], threshold_bpm)


class Interference:
    """The mixture of one fetal channel, fitted again each minute."""

    name: ClassVar[str] = "interference"

    def __init__(self) -> None:
        self._differences_bpm = np.full(WINDOW_S, UNPAIRED, np.int64)
        self._mixture = Mixture()
        self._fit: Fit | None = None
        # Most traces give up before the later kernels, which must not be first loaded in the middle of a labour.
        self._mixture.fit(np.arange(MIN_PAIRED_S, dtype=np.int64) % 2 * LIMIT_BPM)
        self._mixture.fit(self._differences_bpm)
        self._paired_at_s = -2 * WINDOW_S

    def step(self, t_s: int, fetal_bpm: float, maternal_bpm: float) -> float:
        """Take the second that ends at `t_s`. Returns 1 for interference, −1 for distinct rates, 0 for no opinion."""
        difference_bpm = UNPAIRED
        if fetal_bpm and maternal_bpm:
            difference_bpm, self._paired_at_s = round(fetal_bpm - maternal_bpm), t_s
        elif t_s - self._paired_at_s > WINDOW_S + REFIT_S:
            return 0.0
        self._differences_bpm[t_s % WINDOW_S] = difference_bpm
        if t_s % REFIT_S == 0:
            self._fit = self._mixture.fit(self._differences_bpm)
        found = self._fit
        if found is None or difference_bpm == UNPAIRED:
            return 0.0
        return 1.0 if abs(difference_bpm - found.mean_bpm) < abs(found.threshold_bpm - found.mean_bpm) else -1.0

    def read(self) -> Reading:
        reading: Reading = dict.fromkeys(Fit._fields) if self._fit is None else {**self._fit._asdict()}
        reading["missing"] = 1 - self._mixture.paired_s / WINDOW_S
        return reading
