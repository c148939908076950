"""Each distribution against Dong's equation 2, summed plainly in time and lag from SciPy's analytic signal."""

import numpy as np
import pytest
from scipy import signal

from ctg_edge.dsp.distributions import Plane, Spectrogram, compact_support, modified_b
from ctg_edge.dsp.ridge import follow_ridge
from tests.dsp.epochs import real_rate

PLANE = Plane(1024, 4, 2560, np.r_[0:64, 288:352])
TIMES = np.arange(1024)
LAGS = np.arange(-511, 512)


@pytest.fixture(params=[("1001", 4800), ("1004", 4800)], ids=["gaps", "whole"])
def values(data, request):
    record, start = request.param
    bpm = real_rate(data, record)[start : start + 1024]
    at = np.flatnonzero(bpm)
    assert (at.size < 1024) == (record == "1001")
    return signal.detrend(np.interp(TIMES, at, 60000 / bpm[at]))


def equation_2(values, in_time, in_lag):
    z = np.pad(signal.hilbert(values), 512)
    products = z[512 + TIMES[:, None] + LAGS] * z[512 + TIMES[:, None] - LAGS].conj()
    wigner = ((products * in_lag) @ np.exp(-4j * np.pi * np.outer(LAGS, PLANE.bins / 2560))).real
    return (in_time[abs(TIMES[::4, None] - TIMES)] @ wigner).T


def bump(x, d):
    return np.array([np.exp(2 + 2 * d**2 / (at**2 - d**2)) if abs(at) < d else 0.0 for at in x])


def error(found, expected):
    """The largest in any row, as a share of that row's peak."""
    return np.max(abs(found[:, :256] - expected).max(axis=1) / abs(expected).max(axis=1))


def test_modified_b(values):
    in_time = np.cosh(np.minimum(TIMES, 700)) ** -0.06
    expected = equation_2(values, in_time / (2 * in_time.sum() - 1), 1.0)
    assert error(modified_b(PLANE, 0.03).of(values), expected) < 1e-6


def test_compact_support(values):
    doppler = np.linspace(-15, 15, 601) / 1024
    in_time = np.trapezoid(bump(doppler, 15 / 1024) * np.cos(2 * np.pi * np.outer(TIMES, doppler)), doppler)
    expected = equation_2(values, in_time, bump(LAGS, 60))
    assert error(compact_support(PLANE, 2.0, 15 / 1024, 60).of(values), expected) < 2e-3


def test_spectrogram_matches_scipy(values):
    window = signal.windows.hann(77)[1:-1]
    stft = signal.ShortTimeFFT(window, hop=4, fs=1, fft_mode="twosided", mfft=2560, scale_to="psd")
    expected = stft.spectrogram(signal.hilbert(values), p0=0, p1=256)[PLANE.bins] / 2
    assert error(Spectrogram(PLANE, 75).of(values), expected) < 1e-9


def test_the_ridge_is_the_first_peak_of_each_instant():
    density = np.random.default_rng(0).integers(-3, 4, (20, 50)).astype(float)
    ridge = np.zeros((2, 40))
    follow_ridge(density, ridge)
    np.testing.assert_array_equal(ridge, [density.argmax(axis=0)[:40], density.max(axis=0)[:40]])
