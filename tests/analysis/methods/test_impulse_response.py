"""From samples to delay: real pressure drives a known system, whose output is the RMS of a sine in each band."""

import numpy as np
import pytest

from ctg_edge.analysis.methods.bands import BANDS
from ctg_edge.analysis.methods.impulse_response import ImpulseResponse
from ctg_edge.recordings import read_recording
from tests.dsp.epochs import on_grid, sine, with_gaps
from tests.dsp.systems import PRESSURE_S, Player, real_pressures, second_order_response

GAINS = np.array([0.04, 0.03, 0.02])


def responding_rate(pressure, delay_s):
    carriers = sum(sine(hz, np.sqrt(2) * gain, PRESSURE_S) for hz, gain in zip((0.07, 0.3, 0.7), GAINS, strict=True))
    noise = np.random.default_rng(0).normal(0, 0.2, pressure.size)
    return on_grid(140 + noise + carriers * (40 + second_order_response(pressure, delay_s)))


def read(bpm, toco):
    player = Player().play(bpm, toco)
    return ImpulseResponse(player.history, player.bands).read()


@pytest.mark.parametrize("delay_s", [-20, 0, 25, 60])
@pytest.mark.parametrize("gaps", [False, True])
def test_no_window_or_filter_shows_in_the_delay(data, delay_s, gaps):
    """The window and filters lag by 50 s or more. One epoch's delay scatters, so the median of twelve is checked."""
    readings = []
    for seed, pressure in enumerate(real_pressures(data, 12)):
        bpm, toco = responding_rate(pressure, delay_s), pressure.copy()
        if gaps:
            bpm = with_gaps(bpm, 0.05, seed)
            bpm[5000:5360] = toco[7000:7240] = 0
        readings.append(read(bpm, toco))
    delays, gains, vafs = (
        np.array([[reading[f"{band}_{key}"] for band in BANDS] for reading in readings], dtype=float)
        for key in ("delay_s", "gain", "vaf")
    )
    assert np.isnan(delays).mean() < 0.1
    # A gap hides much of an LF cycle, so that band is the noisiest when there are gaps.
    assert (abs(np.nanmedian(delays, axis=0) - delay_s) < [10 if gaps else 4, 4, 4]).all()
    np.testing.assert_allclose(np.median(gains, axis=0), GAINS, rtol=0.15)
    assert np.median(vafs) > 0.85


def test_a_delay_beyond_the_search_is_null(data):
    pressure = real_pressures(data, 12)[0]
    reading = read(responding_rate(pressure, -45), pressure)
    assert reading["mf_delay_s"] is None
    assert reading["mf_vaf"] > 0.5


@pytest.mark.parametrize(("lost", "missing"), [("rate", 0.7), ("toco", 0.78), ("contractions", 0)])
def test_too_little_is_null(data, lost, missing):
    toco = real_pressures(data, 12)[0].copy()
    bpm = responding_rate(toco, 10)
    if lost == "contractions":
        toco[:] = 20
    else:
        (bpm if lost == "rate" else toco)[4000:7360] = 0
    reading = read(bpm, toco)
    assert reading.pop("missing") == pytest.approx(missing, abs=0.04)
    assert {key for key, value in reading.items() if value is not None} == {"age_s"}


def test_minutes_between_epochs_repeat_the_figures_without_the_curves(data):
    pressure = real_pressures(data, 12)[0]
    bpm, player = responding_rate(pressure, 10), Player()
    analysis = ImpulseResponse(player.history, player.bands)
    player.play(bpm[:7200], pressure[:7200])
    fresh = analysis.read()
    assert fresh["age_s"] == 0
    assert sum(fresh["hf_response"]) == pytest.approx(fresh["hf_gain"], rel=0.05)
    player.play(bpm[7200:7680], pressure[7200:7680])
    assert analysis.read() == {**fresh, "lf_response": None, "mf_response": None, "hf_response": None, "age_s": 120}


def test_a_late_start_changes_nothing_on_a_real_epoch_with_gaps(data):
    recording = read_recording(data / "ctu-uhb" / "1001")
    bpm, toco = recording.fhr1[:12000], recording.toco[:12000]
    whole = read(bpm, toco)
    assert whole["missing"] > 0.1
    assert whole["lf_vaf"] is not None
    late = Player(start_s=1001).play(bpm[4004:], toco[4004:])
    for key, value in ImpulseResponse(late.history, late.bands).read().items():
        assert value == pytest.approx(whole[key], abs=1e-5)
