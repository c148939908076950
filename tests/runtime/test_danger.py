"""A rate that is out of limits when its case ends."""

import pytest

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.state import Limits
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.runtime.danger import Danger

LIMITS = Limits(110, 160)
FALL = Condition("bradycardia", 1, 100, age_s=120, fading=True)


def at(one, two=0):
    return Second(Channel((one,) * 4), Channel((two,) * 4))


def play(danger, *stretches):
    """Each stretch is a rate and its length. Returns the last second's conditions."""
    return [danger.step(at(bpm)) for bpm, length_s in stretches for _ in range(length_s)][-1]


def test_the_clock_runs_on_through_a_gap():
    danger = Danger([FALL], LIMITS)
    assert play(danger, (70, 2), (0, 5)) == []
    assert play(danger, (70, 1)) == danger.conditions == [Condition("bradycardia", 1, 108, age_s=128)]


@pytest.mark.parametrize(
    ("name", "beyond", "within"),
    [("bradycardia", 79, 80), ("low_rate", 109, 110), ("prolonged_deceleration", 109, 110), ("high_rate", 161, 160)],
)
def test_only_a_rate_beyond_its_own_limit_bears_it_out_on_either_channel(name, beyond, within):
    danger = Danger([Condition(name, 1, 100)], LIMITS)
    found = [bool(danger.step(second)) for second in (at(beyond), at(within), at(140, beyond), at(0))]
    assert found == [True, False, True, False]


def test_nothing_but_a_rate_is_carried():
    danger = Danger([Condition("signal_lost", 1, 100), Condition("pathological", 1, 100)], LIMITS)
    assert (danger.conditions, danger.step(at(70)), danger.borne_out("pathological", at(70))) == ([], [], False)


def test_of_two_clocks_for_one_fetus_the_longer_is_kept():
    twin = FALL._replace(fetus=2, lasted_s=1)
    danger = Danger([FALL, twin, FALL._replace(lasted_s=5)], LIMITS)
    assert {(one.fetus, one.lasted_s) for one in danger.conditions} == {(1, 100), (2, 1)}


@pytest.mark.parametrize("before", [(), ((140, 9), (0, 40), (70, 1))])
@pytest.mark.parametrize(
    ("between", "goes_on"),
    [([(140, 9)], True), ([(140, 10)], False), ([(140, 9), (0, 20)], True), ([(0, 59)], True), ([(0, 60)], False)],
)
def test_it_is_over_after_ten_seconds_of_a_good_rate_or_a_minute_of_none(before, between, goes_on):
    danger = Danger([FALL], LIMITS)
    assert bool(play(danger, *before, *between, (70, 1))) is goes_on
    assert bool(danger.conditions) is goes_on
