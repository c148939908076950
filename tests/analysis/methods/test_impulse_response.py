"""From samples to delay: pressure drives a known system, whose output is the RMS of a sine in each band."""

import numpy as np
import pytest

from ctg_edge.analysis.methods.bands import BANDS
from ctg_edge.analysis.methods.impulse_response import ImpulseResponse
from ctg_edge.offline import analyze
from ctg_edge.recordings import read_recording
from tests.dsp.epochs import on_grid, sine, with_gaps
from tests.dsp.systems import PRESSURE_S, Player, drawn_pressure, real_pressures, second_order_response
from tests.traces import contracting, recording

GAINS = np.array([0.04, 0.03, 0.02])


def responding_rate(pressure, delay_s):
    carriers = sum(sine(hz, np.sqrt(2) * gain, PRESSURE_S) for hz, gain in zip((0.07, 0.3, 0.7), GAINS, strict=True))
    noise = np.random.default_rng(0).normal(0, 0.2, pressure.size)
    return on_grid(140 + noise + carriers * (40 + second_order_response(pressure, delay_s)))


def read(bpm, toco):
    player = Player().play(bpm, toco)
    return ImpulseResponse(player.history, player.bands).read()


def assert_every_epoch_finds(delay_s, pressure, bands_hz, resting):
    """The system has poles of 6 and 10 s. `resting` is the sines' size between contractions, in units of toco."""
    size = resting + second_order_response(pressure - pressure.min(), delay_s, 60**-0.5, 8 * 60**-0.5)
    carriers = sum(sine(hz, np.sqrt(2) * gain, PRESSURE_S) for hz, gain in zip(bands_hz, GAINS, strict=True))
    minutes = analyze(recording(140 + carriers * size, toco=pressure), models={}).minutes
    for minute in (25, 30, 35):
        reading = minutes[minute - 1].analyses["impulse_response"]
        assert [reading[f"{band}_delay_s"] for band in BANDS] == pytest.approx([delay_s] * 3, abs=4)
        assert [reading[f"{band}_gain"] for band in BANDS] == pytest.approx(GAINS, rel=0.15)


@pytest.mark.parametrize("delay_s", [-10, 20, 50])
@pytest.mark.parametrize("resting", [3, 15, 60])
@pytest.mark.parametrize("bands_hz", [(0.04, 0.2, 0.9), (0.08, 0.3, 0.7), (0.12, 0.42, 0.6)], ids=str)
def test_the_delay_is_within_4_s_through_the_whole_engine(bands_hz, resting, delay_s):
    assert_every_epoch_finds(delay_s, drawn_pressure(seed=resting), bands_hz, resting)


@pytest.mark.parametrize("delay_s", [-10, 20, 50])
def test_the_delay_is_within_4_s_under_contractions_that_are_all_alike(delay_s):
    assert_every_epoch_finds(delay_s, contracting(PRESSURE_S, every_s=180), (0.07, 0.3, 0.7), 15)


@pytest.mark.parametrize("delay_s", [-20, 0, 25, 60])
@pytest.mark.parametrize("gaps", [False, True])
def test_no_window_or_filter_shows_in_the_delay(data, delay_s, gaps):
    """On real pressure and with noise, one epoch's delay scatters, so the median of twelve is checked."""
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
    errors = delays - delay_s
    print(f"Median error {np.nanmedian(errors, axis=0).round(1)} s; {np.mean(abs(errors) < 4):.0%} are within 4 s")
    assert (abs(np.nanmedian(errors, axis=0)) < 4).all()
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
