"""The Lomb-Scargle periodogram of evenly spaced samples with gaps, exactly, by two FFTs."""

import math

import numpy as np

from ctg_edge.dsp.jit import Flags, Floats, kernel

_DEGENERATE = 1e-9
"""Below this share of the samples, the squares of a sine are rounding error: it vanishes at every sample."""


def band_bins(low_hz: float, high_hz: float, span_s: float) -> slice:
    """The bins k of a transform over `span_s` for which low <= k / span < high."""
    return slice(math.ceil(round(low_hz * span_s, 6)), math.ceil(round(high_hz * span_s, 6)))


class LombScargle:
    """The periodogram of `count` samples at k / count cycles a sample, for k below `bins`."""

    def __init__(self, count: int, bins: int) -> None:
        self._series = np.zeros((2, count))
        self._spectra = np.zeros((2, count // 2 + 1), np.complex128)
        self._parts = self._spectra.view(np.float64)
        self._power = np.zeros(bins)

    def power(self, values: Floats, usable: Flags) -> Floats:
        """The variance in each bin, good until the next call. The caller has taken off the mean or the trend."""
        np.multiply(values, usable, out=self._series[0])
        self._series[1] = usable
        np.fft.rfft(self._series, out=self._spectra)
        fit_sines(self._parts, self._series.shape[1], self._power)
        return self._power


@kernel
def fit_sines(spectra: Floats, count: int, power: Floats) -> None:
    """P(w) = [(sum y cos w(t - tau))^2 / sum cos^2 w(t - tau) + the same with sin] / 2 (Scargle 1982), times 2 / count.

    The rows of `spectra` are the transforms X of the samples and W of their mask, as real and imaginary parts in turn.
    They hold every sum that P needs: with n = W(0), P = (n |X(w)|^2 - Re(X(w)^2 W*(2w))) / (n^2 - |W(2w)|^2).
    """
    n = spectra[1, 0]
    for k in range(power.size):
        x_re, x_im = spectra[0, 2 * k], spectra[0, 2 * k + 1]
        if 4 * k <= count:
            w_re, w_im = spectra[1, 4 * k], spectra[1, 4 * k + 1]
        else:
            w_re, w_im = spectra[1, 2 * (count - 2 * k)], -spectra[1, 2 * (count - 2 * k) + 1]
        energy = x_re * x_re + x_im * x_im
        determinant = n * n - w_re * w_re - w_im * w_im
        if determinant > _DEGENERATE * n * n:
            fitted = (n * energy - (x_re * x_re - x_im * x_im) * w_re - 2.0 * x_re * x_im * w_im) / determinant
        else:
            fitted = 0.5 * energy / max(n, 1.0)
        power[k] = 2.0 * max(fitted, 0.0) / count
