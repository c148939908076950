"""The least-squares support vector machine of Suykens and Vandewalle, with Dong's three kernels."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from ctg_training.risk.table import Flags
from ctg_training.studies.samples import Values

Kernel = Callable[[Values, Values], Values]


def quadratic(one: Values, other: Values) -> Values:
    return np.square(1 + one @ other.T)


def cubic(one: Values, other: Values) -> Values:
    linear = 1 + one @ other.T
    return linear * linear * linear


def gaussian(one: Values, other: Values) -> Values:
    return np.asarray(np.exp(-0.5 * cdist(one, other, "sqeuclidean")))


KERNELS: dict[str, Kernel] = {"quadratic": quadratic, "cubic": cubic, "gaussian": gaussian}


def decide(kernel: Kernel, known: Values, adverse: Flags, unknown: Values) -> Values:
    """Train on the rows of `known`, and score those of `unknown`: above 0 is adverse.

    With y = ±1, it minimises |w|² + Σ c (y - w·φ(x) - b)². The cost c = n / (2 × the size of the row's class) gives
    each class half the weight. In the dual, (K + 1/c) a + b = y and Σ a = 0.
    """
    matrix = kernel(known, known)
    matrix[np.diag_indices_from(matrix)] += 2 * np.where(adverse, adverse.mean(), 1 - adverse.mean())
    sides = np.column_stack([np.where(adverse, 1.0, -1.0), np.ones(len(known))])
    for_labels, for_ones = cho_solve(cho_factor(matrix.T, overwrite_a=True), sides, check_finite=False).T
    bias = for_labels.sum() / for_ones.sum()
    return np.asarray(kernel(unknown, known) @ (for_labels - bias * for_ones) + bias)
