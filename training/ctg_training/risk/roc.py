"""Figures of a ROC curve, and their intervals over infants."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata

from ctg_training.risk.table import Flags, Indices, Scores

RESAMPLES = 1000


def auc(peaks: Scores, adverse: Flags) -> float:
    """Mann-Whitney's, with a tie as a half. For several rows of `peaks`, their mean."""
    cases, controls = np.count_nonzero(adverse), np.count_nonzero(~adverse)
    return float((rankdata(peaks, axis=-1)[..., adverse].mean() - (cases + 1) / 2) / controls)


def threshold_at(healthy: Scores, false_positives: float) -> NDArray[np.float32]:
    """The lowest threshold that no more than that share of `healthy` reach, along its last axis."""
    count = healthy.shape[-1]
    highest_quiet = np.sort(healthy)[..., count - 1 - int(false_positives * count + 1e-9)]
    return np.nextafter(highest_quiet, np.float32("inf"))


def found_at(peaks: Scores, adverse: Flags, false_positives: float) -> float:
    """The share of adverse infants found at that point of the curve, without interpolation."""
    return float(np.mean(peaks[..., adverse] >= threshold_at(peaks[..., ~adverse], false_positives)[..., None]))


def interval(figure: Callable[[Indices], Any], classes: NDArray[Any], seed: int = 0) -> Any:
    """The 95% bootstrap interval of a figure, or of an array of them. It is given infants, resampled by class."""
    rng = np.random.default_rng(seed)
    members = [np.flatnonzero(classes == value) for value in np.unique(classes)]
    figures = [figure(np.concatenate([rng.choice(own, len(own)) for own in members])) for _ in range(RESAMPLES)]
    return np.moveaxis(np.nanpercentile(figures, (2.5, 97.5), axis=0), 0, -1).tolist()
