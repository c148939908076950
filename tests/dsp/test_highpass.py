import numpy as np
import pytest
from scipy import signal

from ctg_edge.dsp.highpass import butterworth_highpass, filter_memory, frequency_response, highpass
from tests.dsp.epochs import RECORDS, flags, real_epoch, sine

SECTIONS = butterworth_highpass(4, 0.03 / 4)
SCIPY = signal.butter(4, 0.03, "highpass", fs=4, output="sos")


def filtered(bpm, marks, chunk=None):
    window, memory = np.zeros((2, bpm.size)), filter_memory(SECTIONS)
    for start in range(0, bpm.size, chunk or bpm.size):
        highpass(bpm, marks, 1, start, chunk or bpm.size, bpm.size, SECTIONS, memory, window)
    return window


@pytest.mark.parametrize("record", RECORDS)
def test_each_unbroken_stretch_matches_scipy_started_at_rest(data, record):
    bpm = real_epoch(data, record)
    expected = np.zeros(bpm.size)
    for start, stop in np.flatnonzero(np.diff(bpm > 0, prepend=False, append=False)).reshape(-1, 2):
        expected[start:stop] = signal.sosfilt(SCIPY, bpm[start:stop] - bpm[start])
    values, weights = filtered(bpm, flags(bpm), chunk=4)
    np.testing.assert_allclose(values, expected, atol=1e-8)
    np.testing.assert_array_equal(weights, bpm > 0)


def test_the_frequency_response_matches_scipy():
    hz = np.array([0, 0.01, 0.04, 0.067, 0.3, 0.7])
    np.testing.assert_allclose(frequency_response(SECTIONS, hz / 4), signal.sosfreqz(SCIPY, hz, fs=4)[1], atol=1e-9)


def test_a_step_across_a_long_gap_does_not_ring():
    bpm = np.repeat([150.0, 0.0, 70.0], 200)
    assert not filtered(bpm, flags(bpm))[0].any()


def test_a_bridged_ramp_is_filtered_as_if_unbroken_but_has_no_weight():
    bpm, marks = np.linspace(100, 160, 400), np.ones(400, np.uint8)
    whole = filtered(bpm, marks)[0]
    marks[100:150] = marks[200] = marks[202:205] = 0
    values, weights = filtered(bpm, marks)
    np.testing.assert_allclose(values, whole, atol=1e-9)
    np.testing.assert_array_equal(weights, marks)


def test_a_fast_wave_cut_at_its_crests_leaves_no_slow_wave():
    bpm = 140 + sine(0.75, 10, 120)
    before, after = 161, 209
    assert min(bpm[before], bpm[after]) > 149
    cut, marks = bpm.copy(), flags(bpm)
    cut[before + 1 : after], marks[before + 1 : after] = bpm[before], 0
    error = filtered(cut, marks)[0] - filtered(bpm, flags(bpm))[0]
    assert np.abs(error[after:]).max() < 1
