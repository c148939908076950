"""The autoregressive spectrum of a window with gaps, and its exact power in bands (Warrick and Hamilton 2013)."""

import math

import numpy as np

from ctg_edge.dsp.jit import Floats, kernel

SPECTRUM_POINTS = 128
MIN_PAIRS = 20
"""A lag that rests on fewer pairs of samples is a guess."""
NO_POWER = 1e-12
MAX_REFLECTION = 1 - 1e-7
LEAST_LOADING = 1e-7
LOADING_STEPS = 8
LOADING_MARGIN = 1.2

# The quadrature of `fit_bands`: nodes at exp(-v) of the way to the unit circle, evenly spaced in log v.
NODES = 32
NODE_STEP = 0.6
FIRST_NODE = -16.0


@kernel
def autocorrelation(values: Floats, weights: Floats, lags: Floats) -> float:
    """r(k) = r(0) 2 sum f(i) f(i-k) / sum [f(i)^2 + f(i-k)^2], over the pairs in which both samples count.

    This is the paper's equation 1, divided by the energy of the pairs rather than their number. `weights` are 0 or 1,
    and `values` are 0 where they are. Returns the number of samples that count, or 0 if a lag has too few pairs.
    """
    count = variance = 0.0
    for k in range(len(lags)):
        pairs = product = energy = 0.0
        for i in range(len(values) - k):
            later = np.uint64(i + k)
            first, second = values[i] * weights[later], values[later] * weights[i]
            pairs += weights[i] * weights[later]
            product += first * second
            energy += first * first + second * second
        if pairs < MIN_PAIRS:
            return 0.0
        if k == 0:
            count, variance = pairs, product / pairs
        lags[k] = variance * 2.0 * product / energy if energy > NO_POWER else 0.0
    return count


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
    """Fill `models`, adding to r(0) just over the least white noise that makes r positive definite. Returns that."""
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
    return LOADING_MARGIN * high


@kernel
def shortest_description(models: Floats, count: float) -> int:
    """The order p that minimises MDL = n ln(error) + p ln(n), which is the one that minimises error n^(p/n)."""
    best, least, penalty, step = 0, models[0, -1], 1.0, count ** (1.0 / count)
    for p in range(1, len(models)):
        penalty *= step
        if models[p, -1] * penalty < least:
            best, least = p, models[p, -1] * penalty
    return best


@kernel
def _evaluate(coefficients: Floats, order: int, powers: Floats, count: int, out: Floats) -> None:
    """A polynomial at the first `count` of the tabulated points."""
    for i in range(count):
        out[i] = 0.0
    for k in range(order + 1):
        coefficient = coefficients[k]
        for i in range(count):
            out[i] += coefficient * powers[k, i]


@kernel
def fit_bands(
    window: Floats,
    least_count: int,
    edges: Floats,
    powers: Floats,
    models: Floats,
    work: Floats,
    spectrum: Floats,
    out: Floats,
    at: int,
) -> int:
    """Fit the model, and write each band's RMS and then the share of samples used to `out` from `at`.

    Returns the order, or -1 and writes nothing if too few samples count. The spectrum is 2 error / |A|^2.

    The power below angle w is [r(0) w + 2 sum r(k) sin(kw) / k] / pi over the model's endless autocorrelation.
    That series is the integral along a radius, Im int B(z) / A(z) dv with z = exp(iw - v) and v from 0 to infinity,
    where B / A = sum r(k) z^k for k > 0. No pole lies inside the unit circle, so however sharp a peak is, the
    integrand is smooth in log v, where the trapezoid rule converges geometrically.
    """
    lags, numerator, below, above = work[0, : len(models)], work[1], work[2], work[3]
    count = autocorrelation(window[0], window[1], lags)
    if count < least_count:
        return -1
    loading = stable_models(lags, models)
    order = shortest_description(models, count)
    model = models[order]
    for k in range(order + 1):
        total = 0.0
        for j in range(k):
            total += model[j] * lags[np.uint64(k - j)]
        numerator[k] = total
    nodes = len(edges) * NODES
    _evaluate(model, order, powers, 2 * (nodes + SPECTRUM_POINTS), below)
    _evaluate(numerator, order, powers, 2 * nodes, above)

    # The added noise is white and of known power, so it is taken out again: of the spectrum here, and of the
    # bands by using r(0) without it.
    error = model[-1]
    real, imaginary = below[2 * nodes :], below[2 * nodes + SPECTRUM_POINTS :]
    for i in range(SPECTRUM_POINTS):
        spectrum[i] = 2.0 * max(error / (real[i] * real[i] + imaginary[i] * imaginary[i]) - loading, 0.0)
    lower = 0.0
    for band in range(len(edges)):
        total = 0.0
        for n in range(NODES):
            re, im = np.uint64(2 * band * NODES + n), np.uint64((2 * band + 1) * NODES + n)
            ratio = (above[im] * below[re] - above[re] * below[im]) / (below[re] ** 2 + below[im] ** 2)
            total += _WIDTHS[n] * ratio
        upper = 2.0 * (lags[0] * edges[band] + total / math.pi)
        out[at + band] = math.sqrt(max(upper - lower, 0.0))
        lower = upper
    out[at + len(edges)] = count / window.shape[1]
    return order


_DEPTHS = np.exp(FIRST_NODE + NODE_STEP * np.arange(NODES))
_WIDTHS = NODE_STEP * _DEPTHS


class BandModel:
    """The tables and buffers of `fit_bands`. `edges` are the bands' upper ends in cycles a sample; the first is from 0."""

    def __init__(self, max_order: int, edges: Floats, least_count: int) -> None:
        self._edges, self._least_count = edges, least_count
        radii = [np.exp(2j * np.pi * edge - _DEPTHS) for edge in edges]
        circle = np.exp(1j * np.pi * np.arange(SPECTRUM_POINTS) / SPECTRUM_POINTS)
        powers = [points ** np.arange(max_order + 1)[:, None] for points in (*radii, circle)]
        self._powers = np.hstack([part for table in powers for part in (table.real, table.imag)])
        self._work = np.zeros((4, self._powers.shape[1]))
        self.models = np.zeros((max_order + 1, max_order + 2))
        """The latest fit at each order, as `levinson` leaves them."""
        self.spectrum = np.zeros(SPECTRUM_POINTS)
        """The latest one-sided density, per cycle a sample, from 0 to just under the Nyquist frequency."""

    def fit(self, window: Floats, out: Floats, at: int) -> int:
        return fit_bands(
            window, self._least_count, self._edges, self._powers, self.models, self._work, self.spectrum, out, at
        )
