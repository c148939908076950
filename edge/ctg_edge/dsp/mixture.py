"""A one-dimensional mixture of Gaussians, fitted by expectation maximisation to whole-numbered values.

A mixture is a (3, 3) array: a row for each of WEIGHT, MEAN and VARIANCE, and a column for each component.
Equal values share their responsibilities, so EM over the distinct values and their counts is exact.
"""

import math

from ctg_edge.dsp.jit import Floats, Ints, kernel

WEIGHT, MEAN, VARIANCE = 0, 1, 2
MAX_COMPONENTS = 3
VARIANCE_FLOOR = 0.25
"""Added to every variance, so that a component cannot collapse onto one value."""
TOLERANCE = 1e-4
MAX_ITERATIONS = 200
BISECTIONS = 30
_TINY = 1e-12


@kernel
def tally(series: Ints, limit: int, values: Floats, counts: Floats) -> int:
    """Write the distinct values of `series` within ±limit and their counts, and return how many there are.

    `values` and `counts` hold 2 limit + 1 numbers.
    """
    for slot in range(len(counts)):
        counts[slot] = 0.0
    for value in series:
        if -limit <= value <= limit:
            counts[value + limit] += 1.0
    distinct = 0
    for slot in range(len(counts)):
        if counts[slot] > 0.0:
            values[distinct] = slot - limit
            counts[distinct] = counts[slot]
            distinct += 1
    return distinct


@kernel
def _maximise(moments: Floats, components: int, mixture: Floats) -> None:
    """The M step, from each component's sums of r, r x and r x², r being the responsibility."""
    total = _TINY
    for k in range(components):
        total += moments[0, k]
    for k in range(components):
        mass = moments[0, k] + _TINY
        mean = moments[1, k] / mass
        mixture[WEIGHT, k] = mass / total
        mixture[MEAN, k] = mean
        mixture[VARIANCE, k] = max(moments[2, k] / mass - mean * mean, 0.0) + VARIANCE_FLOOR


@kernel
def _clear(moments: Floats) -> None:
    for power in range(3):
        for k in range(MAX_COMPONENTS):
            moments[power, k] = 0.0


@kernel
def _add(moments: Floats, k: int, value: float, mass: float) -> None:
    moments[0, k] += mass
    moments[1, k] += mass * value
    moments[2, k] += mass * value * value


@kernel
def partition(values: Floats, counts: Floats, cut: float, mixture: Floats, work: Floats) -> bool:
    """Start two components from the values nearer to zero than `cut` and the rest; False if either side is empty.

    Warrick and Hamilton 2014, section 3.1. `work` is (6, 3).
    """
    _clear(work)
    for i in range(len(values)):
        _add(work, 0 if abs(values[i]) < cut else 1, values[i], counts[i])
    _maximise(work, 2, mixture)
    return bool(work[0, 0] > 0.0 and work[0, 1] > 0.0)


@kernel
def fit(values: Floats, counts: Floats, components: int, mixture: Floats, work: Floats) -> bool:
    """Improve `mixture` in place, and return whether the mean log-likelihood settled to within TOLERANCE.

    E: r_k(x) = w_k N(x; m_k, v_k) / sum_j w_j N(x; m_j, v_j). M: w, m and v are the r-weighted share, mean and
    variance (Dempster, Laird and Rubin 1977). `work` is (6, 3).
    """
    log_scale, curvature, density = work[3], work[4], work[5]
    previous = -math.inf
    for _ in range(MAX_ITERATIONS):
        _clear(work)
        for k in range(components):
            log_scale[k] = math.log(mixture[WEIGHT, k]) - 0.5 * math.log(math.tau * mixture[VARIANCE, k])
            curvature[k] = 0.5 / mixture[VARIANCE, k]
        likelihood, total = 0.0, _TINY
        for i in range(len(values)):
            largest, scale = -math.inf, 0.0
            for k in range(components):
                offset = values[i] - mixture[MEAN, k]
                density[k] = log_scale[k] - curvature[k] * offset * offset
                largest = max(largest, density[k])
            for k in range(components):
                density[k] = math.exp(density[k] - largest)
                scale += density[k]
            for k in range(components):
                _add(work, k, values[i], counts[i] * density[k] / scale)
            likelihood += counts[i] * (largest + math.log(scale))
            total += counts[i]
        _maximise(work, components, mixture)
        if abs(likelihood / total - previous) < TOLERANCE:
            return True
        previous = likelihood / total
    return False


@kernel
def _log_joint(mixture: Floats, k: int, value: float) -> float:
    offset, variance = value - mixture[MEAN, k], mixture[VARIANCE, k]
    return float(math.log(mixture[WEIGHT, k]) - 0.5 * math.log(variance) - 0.5 * offset * offset / variance)


@kernel
def crossing(mixture: Floats, first: int, second: int) -> float:
    """The x between two components' means where w_1 N(x; m_1, v_1) = w_2 N(x; m_2, v_2), by bisection.

    If one outweighs the other all the way, it is the weaker one's mean. Warrick and Hamilton 2014, section 3.1.
    """
    inside, outside = mixture[MEAN, first], mixture[MEAN, second]
    for _ in range(BISECTIONS):
        middle = 0.5 * (inside + outside)
        if _log_joint(mixture, first, middle) > _log_joint(mixture, second, middle):
            inside = middle
        else:
            outside = middle
    return float(inside)
