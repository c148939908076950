"""Autoregressive models of a window with gaps (Warrick and Hamilton 2013)."""

import math

import numpy as np

from ctg_edge.dsp.jit import Floats, kernel

MIN_PAIRS = 20
"""A lag that rests on fewer pairs of samples is a guess."""
NO_POWER = 1e-12
MAX_REFLECTION = 1 - 1e-7
LEAST_LOADING = 1e-7
LOADING_STEPS = 8
LOADING_MARGIN = 1.2
TAPER_SHARE = 1 / 8


@kernel
def autocorrelation(values: Floats, weights: Floats, lags: Floats) -> float:
    """r(k) = r(0) 2 sum f(i) f(i-k) / sum [f(i)^2 + f(i-k)^2], over the pairs in which both samples have weight 1.

    This is the paper's equation 1, divided by the energy of the pairs rather than their number. The other weights
    are 0. Returns the number of samples that count, or 0 if a lag has too few pairs.
    """
    count = variance = 0.0
    for k in range(len(lags)):
        pairs = product = energy = 0.0
        for i in range(len(values) - k):
            later = np.uint64(i + k)  # An unsigned index needs no test for wrapping round, so the loop vectorises.
            both = weights[i] * weights[later]
            first, second = both * values[i], both * values[later]
            pairs += both
            product += first * second
            energy += first * first + second * second
        if pairs < MIN_PAIRS:
            return 0.0
        if k == 0:
            count, variance = pairs, product / pairs
        lags[k] = variance * 2.0 * product / energy if energy > NO_POWER else 0.0
    return count


@kernel
def tapered_autocorrelation(values: Floats, variance: float, tapered: Floats, lags: Floats) -> None:
    """r(k) = sum g(i) g(i-k), scaled to `variance`, where g is `values` with sloped ends. It is never indefinite."""
    length = len(values)
    for i in range(length):
        tapered[i] = values[i] * min(min(i + 1, length - i) / (TAPER_SHARE * length), 1.0)
    scale = 0.0
    for k in range(len(lags)):
        product = 0.0
        for i in range(length - k):
            product += tapered[i] * tapered[np.uint64(i + k)]
        if k == 0 and product > 0.0:
            scale = variance / product
        lags[k] = scale * product


@kernel
def levinson(lags: Floats, loading: float, models: Floats) -> bool:
    """Levinson-Durbin on r with `loading` added to r(0). False if that is not positive definite.

    Row p of `models` becomes (1, a1 ... ap), with the prediction error of that order in its last column.
    """
    error = lags[0] + loading
    models[0, 0], models[0, -1] = 1.0, error
    for p in range(1, len(lags)):
        total = 0.0
        for j in range(p):
            total += models[p - 1, j] * lags[np.uint64(p - j)]
        if not abs(total) < MAX_REFLECTION * error:
            return False
        reflection = -total / error
        error *= 1.0 - reflection * reflection
        for j in range(1, p):
            models[p, j] = models[p - 1, j] + reflection * models[p - 1, np.uint64(p - j)]
        models[p, 0], models[p, p], models[p, -1] = 1.0, reflection, error
    return True


@kernel
def stable_models(lags: Floats, models: Floats) -> float:
    """Fill `models`, loading r(0) with just over the least white noise that makes r positive definite. Returns that."""
    if levinson(lags, 0.0, models):
        return 0.0
    # No |r(k)| exceeds r(0), so by Gershgorin's theorem the upper bound is always enough.
    low, high = LEAST_LOADING * lags[0] + NO_POWER, 2.0 * len(lags) * lags[0] + NO_POWER
    for _ in range(LOADING_STEPS):
        middle = math.sqrt(low * high)
        if levinson(lags, middle, models):
            high = middle
        else:
            low = middle
    levinson(lags, LOADING_MARGIN * high, models)
    return float(LOADING_MARGIN * high)


@kernel
def shortest_description(models: Floats, count: float) -> int:
    """The order p that minimises MDL = n ln(error) + p ln(n), which is the one that minimises error n^(p/n)."""
    best, least, penalty, step = 0, models[0, -1], 1.0, count ** (1.0 / count)
    for p in range(1, len(models)):
        penalty *= step
        if models[p, -1] * penalty < least:
            best, least = p, models[p, -1] * penalty
    return best
