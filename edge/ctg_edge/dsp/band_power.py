"""The spectrum of an autoregressive model, and its exact power in bands (Warrick and Hamilton 2013)."""

import math

import numpy as np

from ctg_edge.dsp.autoregressive import autocorrelation, shortest_description, stable_models, tapered_autocorrelation
from ctg_edge.dsp.jit import Floats, kernel

SPECTRUM_POINTS = 128
BRIDGED_FLOOR = 0.75

# The quadrature of `band_rms`, evenly spaced in ln v.
NODES = 32
NODE_STEP = 0.6
FIRST_NODE = -16.0
_DEPTHS = np.exp(FIRST_NODE + NODE_STEP * np.arange(NODES))
_WIDTHS = NODE_STEP * _DEPTHS

# The rows of `work`.
_NUMERATOR, _ABOVE, _BELOW, _LAGS, _FLOOR, _ROWS = range(6)


@kernel
def _evaluate(coefficients: Floats, order: int, powers: Floats, first: int | np.int64, out: Floats) -> None:
    """A polynomial at the tabulated points from `first` on."""
    for i in range(len(out)):
        out[i] = 0.0
    for k in range(order + 1):
        coefficient = coefficients[k]
        for i in range(len(out)):
            out[i] += coefficient * powers[k, np.uint64(first + i)]


@kernel
def band_rms(model: Floats, order: int, lags: Floats, edges: Floats, powers: Floats, work: Floats, out: Floats) -> None:
    """The root of the power between each of `edges` and the one before it, from the model of the autocorrelation r.

    The power below angle w is [r(0) w + 2 sum r(k) sin(kw) / k] / pi over the model's endless autocorrelation.
    That series is an integral along a radius, Im int B(z) / A(z) dv with z = exp(iw - v) and v from 0 to infinity,
    where B / A = sum r(k) z^k for k > 0. No pole lies inside the unit circle, so however sharp a peak is, the
    integrand is smooth in ln v, where the trapezoid rule converges geometrically.
    """
    size = 2 * len(edges) * NODES
    numerator, above, below = work[_NUMERATOR], work[_ABOVE, :size], work[_BELOW, :size]
    for k in range(order + 1):
        total = 0.0
        for j in range(k):
            total += model[j] * lags[np.uint64(k - j)]
        numerator[k] = total
    _evaluate(model, order, powers, np.int64(0), below)
    _evaluate(numerator, order, powers, np.int64(0), above)
    lower = 0.0
    for band in range(len(edges)):
        total = 0.0
        for n in range(NODES):
            re, im = np.uint64(2 * band * NODES + n), np.uint64((2 * band + 1) * NODES + n)
            total += _WIDTHS[n] * (above[im] * below[re] - above[re] * below[im]) / (below[re] ** 2 + below[im] ** 2)
        upper = 2.0 * (lags[0] * edges[band] + total / math.pi)
        out[band] = math.sqrt(max(upper - lower, 0.0))
        lower = upper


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
    """Model the rows (value, weight) of `window`. Writes each band's RMS, then the share used, to `out` from `at`.

    Returns the order, or -1 and writes nothing if too few samples count. The spectrum is 2 error / |A|^2.
    Any loading is white and of known power, so it is taken out again; for the bands, by using r(0) without it.
    """
    lags = work[_LAGS, : len(models)]
    count = autocorrelation(window[0], window[1], lags)
    if count < least_count:
        return -1
    loading = stable_models(lags, models)
    order = shortest_description(models, count)
    band_rms(models[order], order, lags, edges, powers, work, out[at:])
    out[at + len(edges)] = count / window.shape[1]

    error, circle = models[order, -1], work[_BELOW, : 2 * SPECTRUM_POINTS]
    _evaluate(models[order], order, powers, 2 * len(edges) * NODES, circle)
    for i in range(SPECTRUM_POINTS):
        spectrum[i] = 2.0 * max(error / (circle[i] ** 2 + circle[SPECTRUM_POINTS + i] ** 2) - loading, 0.0)

    if loading > 0.0:
        # An indefinite r has negative power somewhere, which can empty a weak band. That would read as no
        # variability, so the model of the bridged signal sets a floor.
        tapered_autocorrelation(window[0], lags[0], work[_FLOOR], lags)
        stable_models(lags, models)
        bridged_order = shortest_description(models, count)
        band_rms(models[bridged_order], bridged_order, lags, edges, powers, work, work[_FLOOR])
        for band in range(len(edges)):
            out[at + band] = max(out[at + band], BRIDGED_FLOOR * work[_FLOOR, band])
    return order


class BandModel:
    """The tables and buffers of `fit_bands`. The bands run from 0 to each of `edges` in turn, in cycles a sample."""

    def __init__(self, length: int, least_count: int, max_order: int, edges: Floats) -> None:
        self._edges, self._least_count = edges, least_count
        radii = [np.exp(2j * np.pi * edge - _DEPTHS) for edge in edges]
        circle = np.exp(1j * np.pi * np.arange(SPECTRUM_POINTS) / SPECTRUM_POINTS)
        powers = [points ** np.arange(max_order + 1)[:, None] for points in (*radii, circle)]
        self._powers = np.hstack([part for table in powers for part in (table.real, table.imag)])
        self._work = np.zeros((_ROWS, max(length, self._powers.shape[1])))
        self._models = np.zeros((max_order + 1, max_order + 2))
        self.spectrum = np.zeros(SPECTRUM_POINTS)
        """The latest one-sided density, per cycle a sample, from 0 to just under the Nyquist frequency."""

    def fit(self, window: Floats, out: Floats, at: int) -> int:
        return fit_bands(
            window, self._least_count, self._edges, self._powers, self._models, self._work, self.spectrum, out, at
        )
