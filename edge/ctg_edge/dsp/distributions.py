"""Quadratic time-frequency distributions of a real signal, at chosen frequencies and instants only.

Each is a density of the signal's variance per cycle a sample, with a row for each frequency and a column for each
instant, and is good until the next call. Columns past the record's end are padding. The kernels are those of
Dong et al., table 1.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ctg_edge.dsp.jit import Floats, Ints, kernel

Complexes = NDArray[np.complex128]


class Plane(NamedTuple):
    """Where a distribution is wanted: at each `step`th of the `samples`, at `bins` / `length` cycles a sample.

    `length` is that of the padded transform, a multiple of 4 `step`. Smoothing in time is circular over half of it,
    so what that half has beyond `samples` keeps the record's two ends apart.
    """

    samples: int
    step: int
    length: int
    bins: Ints


class Distribution(Protocol):
    def of(self, signal: Floats) -> Floats: ...


class AnalyticSignal:
    """z = x + j Hilbert(x), by doubling the positive frequencies of an even number of samples and dropping the rest."""

    def __init__(self, count: int) -> None:
        self._spectrum = np.zeros(count, np.complex128)

    def write(self, signal: Floats, out: Complexes) -> None:
        half = self._spectrum[: signal.size // 2 + 1]
        np.fft.rfft(signal, out=half)
        half[1:-1] *= 2
        np.fft.ifft(self._spectrum, out=out)


class Spectrogram:
    """|sum_u w(u) z(n + u) exp(-j 2 pi f u)|^2 / (2 sum w^2), for a Hann window w of odd `width`."""

    def __init__(self, plane: Plane, width: int) -> None:
        self._analytic = AnalyticSignal(plane.samples)
        padded = np.zeros(plane.samples + width - 1, np.complex128)
        self._z = padded[width // 2 : width // 2 + plane.samples]
        self._frames = sliding_window_view(padded, width)[:: plane.step].T
        window = np.hanning(width + 2)[1:-1]
        waves = np.exp(-2j * np.pi * np.outer(plane.bins, np.arange(width)) / plane.length)
        self._filters = waves * window / np.sqrt(2 * np.sum(window**2))
        self._filtered = np.zeros((plane.bins.size, self._frames.shape[1]), np.complex128)
        self._density = np.zeros(self._filtered.shape)

    def of(self, signal: Floats) -> Floats:
        self._analytic.write(signal, self._z)
        np.matmul(self._filters, self._frames, out=self._filtered)
        np.abs(self._filtered, out=self._density)
        self._density *= self._density
        return self._density


class SmoothedWigner:
    """sum_m h(m) exp(-j 4 pi f m) sum_u g(n - u) z(u + m) z*(u - m), for even windows g in time and h in lag.

    It is computed in the Doppler-frequency plane, where the smoothing in time is a product with the transform of g
    (`doppler_window`), and where each frequency can be had by itself unless there is a `lag_window`. Both windows
    have `plane.length` / 2 points, in FFT order.
    """

    def __init__(self, plane: Plane, doppler_window: Floats, lag_window: Floats | None = None) -> None:
        period = plane.length // 2
        self._plane, self._lag_window = plane, lag_window
        self._instants = period // plane.step
        self._analytic = AnalyticSignal(plane.samples)
        self._z = np.zeros(plane.length, np.complex128)
        self._spectrum = np.zeros(plane.length, np.complex128)
        self._parts = np.zeros((4, 2 * plane.length))
        self._weights = np.tile(doppler_window, 2) / plane.length
        self._rows = plane.bins if lag_window is None else np.arange(period)
        dopplers = min(int(np.flatnonzero(doppler_window[: period // 2]).max()), self._instants // 2) + 1
        self._sums = np.zeros((2, dopplers))
        self._products = np.zeros((self._rows.size, dopplers), np.complex128)
        self._density = np.zeros((plane.bins.size, self._instants))

    def of(self, signal: Floats) -> Floats:
        plane, products = self._plane, self._products
        self._analytic.write(signal, self._z[: plane.samples])
        np.fft.fft(self._z, out=self._spectrum)
        unroll(self._spectrum.view(np.float64), self._parts)
        doppler_products(self._parts, self._rows, self._weights, self._instants, self._sums, products.view(np.float64))
        if self._lag_window is not None:
            np.fft.ifft(products, axis=0, out=products)
            products *= self._lag_window[:, None]
            products = np.fft.fft(products, axis=0, out=products)[plane.bins]
        np.fft.irfft(products, self._instants, norm="forward", out=self._density)
        return self._density


def modified_b(plane: Plane, beta: float) -> SmoothedWigner:
    """g(n) = cosh(n)^(-2 beta) over its sum, and no window in lag."""
    distance = _distances(plane)
    in_time = np.exp(-2 * beta * np.logaddexp(distance, -distance))
    return SmoothedWigner(plane, np.fft.fft(in_time / in_time.sum()).real)


def compact_support(plane: Plane, c: float, doppler_reach: float, lag_reach: float) -> SmoothedWigner:
    """The CSSGD: exp(C + C D^2 / (x^2 - D^2)) within |x| < D, in Doppler (D in cycles a sample) and in the lag m."""

    def bump(share: Floats) -> Floats:
        window = np.zeros(share.size)
        window[share < 1] = np.exp(c + c / (share[share < 1] ** 2 - 1))
        return window

    distance = _distances(plane)
    return SmoothedWigner(plane, bump(distance / distance.size / doppler_reach), bump(distance / lag_reach))


def _distances(plane: Plane) -> Floats:
    """How far each point of a window in FFT order is from its centre."""
    points = np.arange(plane.length // 2, dtype=np.float64)
    return np.minimum(points, points.size - points)


@kernel
def unroll(spectrum: Floats, parts: Floats) -> None:
    """Lay two periods of Z out as rows that vector loads can run along: Re Z(i), Im Z(i), Re Z(-i) and Im Z(-i)."""
    length = spectrum.size // 2
    for i in range(length):
        mirror = length - i if i else 0
        for part in range(2):
            parts[part, i] = parts[part, length + i] = spectrum[2 * i + part]
            parts[2 + part, i] = parts[2 + part, length + i] = spectrum[2 * mirror + part]


@kernel
def doppler_products(parts: Floats, bins: Ints, weights: Floats, fold: int, sums: Floats, products: Floats) -> None:
    """products[i, j] = the sum of weights[d] Z(k + d) Z*(k - d) over d = j mod `fold`, for k = bins[i].

    Its inverse transform over j is the distribution at frequency k, exactly, at `fold` evenly spaced instants.
    Real and imaginary parts are written in turn.
    """
    length, dopplers = weights.size, sums.shape[1]
    sum_re, sum_im = sums[0], sums[1]
    for i in range(bins.size):
        for j in range(dopplers):
            sum_re[j] = sum_im[j] = 0.0
        for start in range(0, length, fold):
            up, down = start + bins[i], start + length - bins[i]
            weight = weights[start:]
            up_re, up_im, down_re, down_im = parts[0, up:], parts[1, up:], parts[2, down:], parts[3, down:]
            for j in range(dopplers):
                sum_re[j] += weight[j] * (up_re[j] * down_re[j] + up_im[j] * down_im[j])
                sum_im[j] += weight[j] * (up_im[j] * down_re[j] - up_re[j] * down_im[j])
        for j in range(dopplers):
            products[i, 2 * j], products[i, 2 * j + 1] = sum_re[j], sum_im[j]
