"""Tells, without the training data, whether the engine still gives a model the features that it was trained on."""

from collections.abc import Mapping, Sequence

import numpy as np

from ctg_edge.emulator.labour import synthetic_labour
from ctg_training.replay import replay
from ctg_training.risk.table import COLUMNS, scorable_rows

TOLERANCE = 0.01
"""Of a feature's standard deviation. Another CPU's rounding may move a few minutes; a new definition moves most."""

Fingerprint = Mapping[str, Sequence[float]]


def fingerprint(features: Sequence[str]) -> Fingerprint:
    """Each feature's mean and standard deviation over a seeded synthetic labour, with unknown as 0."""
    values = np.nan_to_num(scorable_rows(replay(synthetic_labour("demo", seed=0)))[1]).astype(float)
    columns = {name: values[:, COLUMNS.index(name)] for name in features}
    return {name: [float(f"{figure:.5g}") for figure in (own.mean(), own.std())] for name, own in columns.items()}


def drifted(then: Fingerprint, tolerance: float = TOLERANCE) -> list[str]:
    """The features that this engine computes otherwise."""
    now = fingerprint(list(then))
    return [name for name, old in then.items() if not np.allclose(now[name], old, 1e-4, tolerance * old[1])]
