import pytest

from tests.analysis.guidelines.test_figo import LATE, VARIABLE, after_15_min
from tests.analysis.textbook import bells, peaks, play, wave
from tests.traces import steady


@pytest.mark.parametrize(
    ("rate", "minute"),
    [
        (wave(80, 8, 15), 15 + 20),
        (wave(80, 0, 1, noise=0.3) - LATE, None),
        (wave(80, 0, 1, noise=0.3) - VARIABLE, None),
        (wave(80, 0, 1, noise=0.3, bpm=90), 15 + 10),
    ],
    ids=["sinusoidal", "absent and late", "absent and variable", "absent and bradycardia"],
)
def test_nichd_category_3(rate, minute):
    played = play(after_15_min(rate), guideline="nichd")
    assert {played.classes[later].category for later in range(40, 81)} == {"III"}
    if minute:
        assert played.first("pathological") == pytest.approx(minute, abs=2)


@pytest.mark.parametrize("rate", [steady(4800) - LATE, wave(80, 1.5, 13), wave(80, 16, 8, noise=2)])
def test_what_figo_calls_pathological_may_be_category_2(rate):
    played = play(rate, guideline="nichd")
    assert (played.classes[80].figo, played.classes[80].category) == ("pathological", "II")
    assert not played.classes[80].lasting


def test_early_decelerations_are_category_1():
    assert play(steady(2400) - bells(40, peaks(2, 40), 22, 18), guideline="nichd").classes[40].category == "I"
