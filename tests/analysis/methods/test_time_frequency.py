from typing import get_args

import numpy as np
import pytest
from scipy import signal

from ctg_edge.analysis.methods.time_frequency import BANDS_HZ, DISTRIBUTIONS, PADDED_S, PLANE, TimeFrequency
from ctg_edge.domain.settings import Distribution
from tests.dsp.epochs import history_of, on_grid, real_rate, sine, with_gaps

SECONDS = np.arange(1024) / 4
each_distribution = pytest.mark.parametrize("distribution", DISTRIBUTIONS)


def rate_of(variation_ms):
    return on_grid(60000 / (430 + variation_ms))


def read(bpm, distribution="modified_b"):
    return TimeFrequency(history_of(bpm), distribution).read()


def test_every_setting_names_a_distribution():
    assert set(get_args(Distribution)) == set(DISTRIBUTIONS)


@each_distribution
@pytest.mark.parametrize(("band", "from_hz", "to_hz"), [("lf", 0.04, 0.09), ("hf", 0.54, 0.46)])
def test_a_chirp_is_tracked(distribution, band, from_hz, to_hz):
    chirp = 15 * signal.chirp(SECONDS, from_hz, 256, to_hz)
    true_hz = np.linspace(from_hz, to_hz, 256, endpoint=False)
    ridge_hz = PLANE.bins[DISTRIBUTIONS[distribution](PLANE).of(chirp).argmax(axis=0)] / PADDED_S
    assert abs(ridge_hz[16:240] - true_hz[16:240]).max() < 0.003
    reading = read(rate_of(chirp), distribution)
    assert reading[f"{band}_if_mean_hz"] == pytest.approx(true_hz.mean(), abs=0.001)
    assert reading[f"{band}_if_sd_hz"] == pytest.approx(true_hz.std(), rel=0.1)


@each_distribution
def test_frequencies_survive_a_fifth_missing(distribution):
    reading = read(with_gaps(rate_of(sine(0.06, 10, 256) + sine(0.5, 8, 256))), distribution)
    assert (reading["lf_if_mean_hz"], reading["hf_if_mean_hz"]) == pytest.approx((0.06, 0.5), abs=0.006)


def test_the_modified_b_separates_all_three_bands():
    reading = read(rate_of(sine(0.012, 10, 256) + sine(0.07, 10, 256) + sine(0.48, 10, 256)))
    assert [reading[f"{band}_if_mean_hz"] for band in BANDS_HZ] == pytest.approx([0.012, 0.07, 0.48], abs=0.004)


def test_power_is_a_density_in_ms_squared_per_hertz():
    """A sine's variance, spread over the noise bandwidth of a Hann window, which is 1.5 over its length."""
    reading = read(rate_of(sine(0.5, 10, 256)), "spectrogram")
    assert reading["hf_power_mean"] == pytest.approx(50 / (1.5 / 19), rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_sines_land_in_the_plain_bands_with_a_fifth_missing(seed):
    bpm = with_gaps(rate_of(sine(0.012, 10, 256) + sine(0.06, 10, 256) + sine(0.5, 8, 256)), seed=seed)
    reading = read(bpm)
    rms_ms = np.sqrt([reading[f"psd_{band}_ms2"] for band in BANDS_HZ])
    assert rms_ms == pytest.approx(np.sqrt([50, 50, 32]), rel=0.2)


def test_the_plain_spectrum_matches_scipy(data):
    bpm = real_rate(data, "1004")[4800:5824]
    hz, power = signal.periodogram(60000 / bpm, 4, detrend="linear", scaling="spectrum")
    bands = {band: power[(hz >= low) & (hz < high)].sum() for band, (low, high) in BANDS_HZ.items()}
    reading = read(bpm)
    for band, in_band in bands.items():
        assert reading[f"psd_{band}_ms2"] == pytest.approx(in_band, rel=1e-9)
        assert reading[f"psd_{band}_share"] == pytest.approx(in_band / power[:-1].sum(), rel=1e-9)
    assert reading["psd_lf_hf"] == pytest.approx(bands["lf"] / bands["hf"], rel=1e-9)


def test_too_much_missing_is_null():
    reading = read(with_gaps(rate_of(sine(0.06, 10, 256)), 0.31))
    assert [key for key, value in reading.items() if value is not None] == ["missing"]


@each_distribution
def test_a_flat_trace_has_no_frequency(distribution):
    reading = read(np.full(1024, 137.25), distribution)
    assert (reading["lf_if_mean_hz"], reading["psd_lf_hf"]) == (None, None)
    assert reading["lf_power_mean"] == pytest.approx(0)
