"""The bands through the real cleaner. A sine of amplitude A has an RMS of A / sqrt(2)."""

import numpy as np
import pytest
from scipy import signal

from ctg_edge.analysis.methods.bands import BANDS, SETTLE_S
from tests.dsp.epochs import RECORDS, on_grid, real_rate, sine, with_gaps
from tests.dsp.systems import Player

SINES = [(0.04, 0), (0.05, 0), (0.1, 0), (0.13, 0), (0.2, 1), (0.3, 1), (0.45, 1), (0.55, 2), (0.7, 2), (0.9, 2)]


def lose_a_fifth(bpm, how):
    rng, at = np.random.default_rng(1), np.arange(bpm.size)
    if how == "runs":
        return with_gaps(bpm)
    lost = {"nothing": at < 0, "scattered": rng.random(bpm.size) < 0.2, "fifths": at % 5 == 0, "long": at % 480 < 96}
    return np.where(lost[how], 0, bpm)


def each_minute(bpm):
    player = Player()
    readings = [player.play(minute).bands.read() for minute in bpm.reshape(-1, 240)]
    return np.array([[reading[band] for band in BANDS] for reading in readings], dtype=float)


@pytest.mark.parametrize("how", ["nothing", "scattered", "fifths", "runs", "long"])
@pytest.mark.parametrize(("hz", "band"), SINES)
def test_a_sine_lands_in_its_band(hz, band, how):
    for amplitude, noise in (2, 0), (10, 0), (5, 0.5):
        bpm = 140 + sine(hz, amplitude, 600) + np.random.default_rng(0).normal(0, noise, 2400)
        shares = each_minute(lose_a_fifth(on_grid(bpm), how))[1:] / (amplitude / np.sqrt(2))
        assert np.median(shares[:, band]) == pytest.approx(1, abs=0.2)
        # A gap can hide most of a cycle of the slowest sines, and some of these minutes lack well over a fifth.
        slow_and_cut = hz < 0.1 and how in ("runs", "long")
        np.testing.assert_allclose(shares[:, band], 1, atol=0.35 if slow_and_cut else 0.2)
        assert np.median(np.delete(shares, band, axis=1).max(axis=1)) < (0.15 if how == "nothing" else 0.25)


@pytest.mark.parametrize("how", ["nothing", "scattered", "fifths", "runs", "long"])
def test_three_sines_at_once(how):
    bpm = on_grid(140 + sine(0.08, 6, 600) + sine(0.3, 3, 600) + sine(0.7, 1.5, 600))
    shares = each_minute(lose_a_fifth(bpm, how))[1:] / (np.array([6, 3, 1.5]) / np.sqrt(2))
    np.testing.assert_allclose(np.median(shares, axis=0), 1, atol=0.1)
    np.testing.assert_allclose(shares, 1, atol=0.4 if how == "scattered" else 0.2)


def test_real_minutes_follow_a_band_pass_filter(data):
    """The RMS of SciPy's zero-phase band-pass over the same unbroken minute: another method, so only roughly equal."""
    ratios = []
    for record in RECORDS:
        bpm = real_rate(data, record)[:14400]
        seen = np.flatnonzero(bpm)
        bridged = np.interp(np.arange(bpm.size), seen, bpm[seen])
        edges = (0.03, 0.15), (0.15, 0.5), (0.5, 1.0)
        passed = [signal.sosfiltfilt(signal.butter(8, band, "band", fs=4, output="sos"), bridged) for band in edges]
        expected = np.reshape(passed, (3, -1, 240)).std(axis=2).T
        ratios += list((each_minute(bpm) / expected)[bpm.reshape(-1, 240).all(axis=1)])
    assert len(ratios) > 50
    np.testing.assert_allclose(np.median(ratios, axis=0), 1, atol=0.2)


def test_a_wave_slower_than_lf_is_kept_out():
    assert each_minute(on_grid(140 + sine(0.008, 30, 600)))[2:].max() < 0.3


def test_the_rate_may_return_at_another_level_after_a_long_gap():
    bpm = on_grid(np.repeat([160, 0, 80], [480, 240, 240]) + np.repeat([1, 0, 1], [480, 240, 240]) * sine(0.3, 1, 240))
    before, during, after = each_minute(bpm)[1:]
    assert np.isnan(during).all()
    np.testing.assert_allclose(after, before, atol=0.2)


def test_too_little_signal_is_null_and_says_how_little():
    reading = Player().play(on_grid(140 + sine(0.1, 5, 120))).play(np.zeros(36 * 4)).bands.read()
    assert reading == {"lf": None, "mf": None, "hf": None, "order": None, "spectrum": None, "missing": 0.6}


def test_the_spectrum_is_a_density_in_hertz():
    bpm = on_grid(140 + np.random.default_rng(0).normal(0, 2, 480))
    spectrum = Player().play(bpm).bands.read()["spectrum"]
    assert len(spectrum) == 128
    assert np.sum(spectrum) * 2 / 128 == pytest.approx(bpm[-240:].var(), rel=0.1)


def test_a_jump_that_the_cleaner_strikes_out_later_leaves_no_mark():
    steady = on_grid(140 + sine(0.1, 3, 200))
    jumped, lost = steady.copy(), steady.copy()
    jumped[400:440], lost[400:440] = 70, 0
    player = Player().play(jumped[:440])
    assert player.bands.read()["lf"] > 6
    np.testing.assert_array_equal(player.play(jumped[440:]).bands.series(200), Player().play(lost).bands.series(200))


def test_the_series_holds_what_was_read_a_little_earlier():
    player = Player().play(on_grid(140 + sine(0.1, 3, 100) + sine(0.7, 1, 100)))
    reading = player.bands.read()
    row = player.play(np.full(SETTLE_S * 4, 140.0)).bands.series(1)[0]
    np.testing.assert_allclose(row, [*(reading[band] for band in BANDS), 1], rtol=1e-6)
