import numpy as np
import pytest

from ctg_edge.analysis.history import Uterus
from ctg_edge.analysis.patterns.contractions import Contractions
from tests.analysis.textbook import bells, times, trapezoids, wave
from tests.traces import contracting, losing

PEAKS_S = np.arange(150, 2300, 210)


def follow(toco):
    """The final contractions, and whether there was tachysystole at each second."""
    uterus = Uterus()
    contractions, final, too_many = Contractions(uterus), [], []
    for second in np.reshape(toco, (-1, 4)).tolist():
        uterus.advance()
        final += contractions.step(second)
        too_many.append(contractions.tachysystole)
    return [*final, *contractions.finish()], np.array(too_many)


@pytest.mark.parametrize(
    "toco",
    [
        12 + bells(40, PEAKS_S, 50, 20),
        bells(40, PEAKS_S, 50, 12).round(),
        wave(40, 0, 1, noise=1, bpm=20) + bells(40, PEAKS_S, 9, 20),
        wave(40, 4, 3, noise=3, bpm=30) + bells(40, PEAKS_S, 40, 20),
        10 + times(40) / 60 + bells(40, PEAKS_S, 40, 20),
        losing(12 + bells(40, PEAKS_S, 50, 20), 0.3, 0),
        losing(12 + bells(40, PEAKS_S, 50, 20), 0.2, 8),
    ],
    ids=["plain", "resting at 0", "faint", "breathing", "drifting", "scattered loss", "dropouts"],
)
def test_each_contraction_is_found_once_at_its_peak(toco):
    found, _ = follow(toco)
    np.testing.assert_allclose([event.peak_s for event in found], PEAKS_S, atol=10)
    assert all(40 <= event.end_s - event.start_s <= 120 and event.known_s - event.end_s <= 600 for event in found)


def test_a_saturated_contraction_peaks_in_the_middle():
    found, _ = follow(wave(40, 0, 1, bpm=10) + trapezoids(40, PEAKS_S, 90, 15, 60))
    np.testing.assert_allclose([event.peak_s for event in found], PEAKS_S, atol=6)


@pytest.mark.parametrize(
    "toco",
    [np.zeros(9600), wave(40, 3, 4, noise=3, bpm=20), 10 + 40 * (times(40) > 900), 10 + bells(40, PEAKS_S, 80, 2)],
    ids=["unplugged", "noise", "belt tightened", "coughs"],
)
def test_these_are_not_contractions(toco):
    assert follow(toco)[0] == []


@pytest.mark.parametrize("every_s", [75, 90, 100])
def test_tachysystole_needs_two_periods_and_then_holds(every_s):
    _, too_many = follow(contracting(2700, every_s))
    assert not too_many[: 17 * 60].any()
    assert too_many[21 * 60 :].all()


def test_just_over_five_in_ten_minutes_counts_as_an_average_of_30():
    assert follow(contracting(2700, 112))[1][31 * 60 :].all()


def test_five_in_ten_minutes_is_not_tachysystole():
    jitter_s = np.random.default_rng(0).uniform(-8, 8, 30)
    assert not follow(10 + bells(60, np.arange(60, 3600, 120) + jitter_s, 50, 15))[1].any()


def test_tachysystole_ends():
    _, too_many = follow(np.r_[contracting(1800, 90), contracting(600, 300)])
    assert too_many[1799]
    assert not too_many[-1]


ORDINARY = 12 + bells(40, PEAKS_S[PEAKS_S < 1300], 50, 20)


def longest_held_s(toco):
    uterus = Uterus()
    contractions, longest_s = Contractions(uterus), 0
    for second in np.reshape(toco, (-1, 4)).tolist():
        uterus.advance()
        contractions.step(second)
        longest_s = max(longest_s, uterus.long_contraction_s)
    return longest_s


@pytest.mark.parametrize("length_s", [240, 400])
@pytest.mark.parametrize("before", [ORDINARY, 12], ids=["after others", "the first"])
def test_a_long_contraction_is_timed_while_it_lasts(before, length_s):
    toco = before + wave(40, 2, 4, noise=1, bpm=0) + trapezoids(40, [1700], 55, 30, length_s - 30)
    assert longest_held_s(toco) == pytest.approx(length_s, abs=35)


@pytest.mark.parametrize(
    "toco",
    [
        contracting(2400, 100),
        12 + bells(40, PEAKS_S, 50, 20) + 45 * (times(40) > 1300),
        ORDINARY + 20 * (times(40) > 1400),
        np.full(9600, 80.0),
    ],
    ids=["tachysystole", "belt tightened between contractions", "tone a little up", "high from the start"],
)
def test_these_are_no_long_contraction(toco):
    assert longest_held_s(toco) < 150
