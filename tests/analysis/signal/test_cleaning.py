import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctg_edge.analysis.history import BRIDGED, MEASURED, MISSING, History, Uterus
from ctg_edge.analysis.signal.cleaning import Cleaner
from tests.analysis.textbook import wave
from tests.traces import losing, steady


def clean(rate):
    history = History(1, Uterus())
    cleaner = Cleaner(history)
    for second in np.reshape(rate, (-1, 4)).tolist():
        history.advance()
        cleaner.step(second)
    size = min(len(rate), history.fhr.capacity)
    return history.fhr.last(size), history.state.last(size)


def levels(*parts):
    return np.concatenate([np.full(int(4 * length_s), float(bpm)) for bpm, length_s in parts])


def test_a_gap_under_15_s_is_a_straight_line():
    fhr, state = clean(levels((140, 10), (0, 14.75), (125, 10.25)))
    np.testing.assert_allclose(fhr[39:100], np.linspace(140, 125, 61))
    assert (state[40:99] == BRIDGED).all()


def test_a_gap_of_15_s_stays_a_gap():
    fhr, state = clean(levels((140, 10), (0, 15), (140, 10)))
    assert not fhr[40:100].any()
    assert (state[40:100] == MISSING).all()


@pytest.mark.parametrize(("bpm", "length_s"), [(70, 0.25), (200, 1), (70, 8), (280, 10), (20, 10)])
def test_a_jump_that_does_not_last_is_struck_out(bpm, length_s):
    fhr, _ = clean(levels((140, 20), (bpm, length_s), (140, 20 - length_s)))
    np.testing.assert_allclose(fhr, 140)


@pytest.mark.parametrize("bpm", [30, 70, 240])
def test_a_jump_that_lasts_is_whole_within_2_s(bpm):
    rate = levels((140, 20), (bpm, 2))
    np.testing.assert_array_equal(clean(rate)[0], rate)


def test_an_abrupt_deceleration_of_15_s_is_kept():
    rate = levels((140, 20), (70, 15), (140, 20))
    np.testing.assert_array_equal(clean(rate)[0], rate)


@pytest.mark.parametrize("period_s", [2, 5, 20])
def test_wide_oscillation_is_not_artefact(period_s):
    assert (clean(wave(2, 30, period_s))[1] == MEASURED).all()


@pytest.mark.parametrize("run_s", [0, 3, 20])
def test_losing_samples_costs_no_others(run_s):
    rate = losing(np.r_[steady(300), steady(2700, 70)], 0.3, run_s)
    fhr, state = clean(rate)
    rate = rate[-len(fhr) :]
    np.testing.assert_array_equal(fhr[state == MEASURED], rate[rate > 0])


@given(st.lists(st.tuples(st.sampled_from([0, 25, 60, 95, 140, 150, 200, 293]), st.integers(1, 70)), min_size=1))
def test_any_input_gives_measured_samples_unchanged_and_the_rest_in_range(parts):
    rate = levels(*((bpm, samples / 4) for bpm, samples in parts))
    rate = np.pad(rate, (0, -len(rate) % 4))
    fhr, state = clean(rate)
    np.testing.assert_array_equal(fhr[state == MEASURED], rate[state == MEASURED])
    np.testing.assert_array_equal(state != MISSING, (fhr >= 30) & (fhr <= 240))
