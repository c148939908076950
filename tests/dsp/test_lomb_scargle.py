import numpy as np
import pytest
from hypothesis import given
from scipy import signal

from ctg_edge.dsp.lomb_scargle import LombScargle, band_bins
from tests.dsp.epochs import RECORDS, awkward_rates, flags, real_epoch


@pytest.mark.parametrize("record", RECORDS)
def test_matches_scipy_on_real_gaps(data, record):
    bpm = real_epoch(data, record)
    at = np.flatnonzero(bpm)
    assert at.size < bpm.size
    centred = bpm - bpm[at].mean()
    bins = np.arange(1, 2400, 7)
    expected = signal.lombscargle(at.astype(float), centred[at], 2 * np.pi * bins / 4800) * 2 / 4800
    np.testing.assert_allclose(LombScargle(4800, 2400).power(centred, flags(bpm))[bins], expected, rtol=1e-8)


def test_without_gaps_it_is_the_periodogram():
    values = np.random.default_rng(0).normal(size=1024) + 1
    _, expected = signal.periodogram(values, scaling="spectrum", detrend=False)
    np.testing.assert_allclose(LombScargle(1024, 512).power(values, np.ones(1024, np.uint8)), expected[:512], rtol=1e-9)


def test_a_band_holds_its_lower_edge_and_not_its_upper():
    assert band_bins(0.03, 0.15, 1200) == slice(36, 180)
    assert band_bins(0.2, 0.4, 32) == slice(7, 13)
    assert band_bins(0.45, 0.55, 640) == slice(288, 352)


@given(awkward_rates(256))
def test_no_sine_explains_more_than_the_whole(bpm):
    bpm = np.pad(bpm, (0, 256 - bpm.size))
    power = LombScargle(256, 129).power(bpm, flags(bpm))
    assert np.all((power >= 0) & (power <= np.mean(bpm**2) * (1 + 1e-6)))
