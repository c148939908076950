"""Two samples side by side, one value an infant, and the correction for testing many such pairs."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import ks_2samp, sem, ttest_ind

from ctg_training.cohort import Birth
from ctg_training.replay import Replay
from ctg_training.risk.roc import auc
from ctg_training.risk.text import Figures

Values = NDArray[np.floating[Any]]
Test = Callable[[Values, Values], float]

SIGNIFICANCE = 0.05
LEAST_TO_TEST = 5
"""Infants on each side. Fewer are described, but not tested."""


def minutes_before_birth(birth: Birth, replay: Replay) -> NDArray[np.int64]:
    """For each of the replay's rows. Birth is at the last of them unless the outcome says otherwise."""
    return replay.duration_s // 60 + round(birth.outcome.minutes_to_birth or 0) - replay.t_s // 60


def kolmogorov_smirnov(cases: Values, controls: Values) -> float:
    return float(ks_2samp(cases, controls).pvalue)


def welch(cases: Values, controls: Values) -> float:
    """The t-test for unequal variances. Two constant samples have no t."""
    if np.ptp(cases) == np.ptp(controls) == 0:
        return math.nan
    return float(ttest_ind(cases, controls, equal_var=False).pvalue)


def compare(cases: Values, controls: Values, test: Test) -> Figures:
    """Of the known values. `auc` is the chance that a case is above a control; `p` is two-sided, or NaN if untested."""
    cases, controls = cases[np.isfinite(cases)], controls[np.isfinite(controls)]
    fewest, both = min(len(cases), len(controls)), np.concatenate([cases, controls])
    return {
        "cases": _summary(cases),
        "controls": _summary(controls),
        "auc": auc(both, np.arange(len(both)) < len(cases)) if fewest else math.nan,
        "p": test(cases, controls) if fewest >= LEAST_TO_TEST else math.nan,
    }


def correct(comparisons: Sequence[Figures]) -> Figures:
    """Give each its `p_holm`, and count the results. Holm's bound holds however the tests depend on each other."""
    tested = sorted((one for one in comparisons if not math.isnan(one["p"])), key=lambda one: one["p"])
    for one in comparisons:
        one["p_holm"] = math.nan
    highest = 0.0
    for rank, one in enumerate(tested):
        one["p_holm"] = highest = max(highest, min(1.0, (len(tested) - rank) * one["p"]))
    return {
        "made": len(tested),
        "significant": sum(one["p"] < SIGNIFICANCE for one in tested),
        "significant_after_holm": sum(one["p_holm"] < SIGNIFICANCE for one in tested),
    }


def _summary(values: Values) -> Figures:
    return {
        "n": len(values),
        "mean": float(values.mean()) if len(values) else math.nan,
        "standard_error": float(sem(values)) if len(values) > 1 else math.nan,
    }
