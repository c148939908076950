import numpy as np
import pytest
from scipy import signal

from ctg_edge.analysis.methods.bands import BANDS
from ctg_edge.analysis.methods.quiescent import Quiescent
from tests.dsp.epochs import RECORDS, on_grid, real_rate, sine, with_gaps
from tests.dsp.systems import Player


@pytest.mark.parametrize("record", RECORDS)
def test_matches_scipy_and_numpy_on_real_bands(data, record):
    bands = Player().play(real_rate(data, record)[:9600]).bands
    series, taps = bands.series(1250), signal.firwin(51, 0.04, fs=1)
    known = series[:, 3] > 0
    support = np.convolve(known, taps, "valid")
    kept = known[25:-25] & (support >= 0.5)
    reading = Quiescent(bands).read()
    for band, values in zip(BANDS, series.T, strict=False):
        smoothed = np.convolve(values, taps, "valid")[kept] / support[kept]
        assert reading[band] == pytest.approx(np.percentile(smoothed, 5, method="lower"), rel=1e-9)
    assert reading["missing"] == pytest.approx(1 - series[25:-25, 3].mean())


def test_it_is_the_variability_between_bursts():
    bursts = np.where(np.arange(5280) % 960 < 360, 4, 1)
    bpm = on_grid(140 + bursts * (sine(0.08, 3, 1320) + sine(0.3, 2, 1320) + sine(0.7, 1, 1320)))
    reading = Quiescent(Player().play(with_gaps(bpm)).bands).read()
    assert [reading[band] for band in BANDS] == pytest.approx(np.array([3, 2, 1]) / np.sqrt(2), rel=0.2)
    assert reading["missing"] == pytest.approx(0.2, abs=0.04)


def test_under_half_an_epoch_is_null():
    player = Player().play(on_grid(140 + sine(0.1, 3, 600)))
    quiescent = Quiescent(player.bands)
    assert quiescent.read()["lf"] is None
    player.play(on_grid(140 + sine(0.1, 3, 120)))
    assert quiescent.read()["lf"] == pytest.approx(3 / np.sqrt(2), rel=0.05)
