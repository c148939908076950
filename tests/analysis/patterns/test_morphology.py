import itertools
import math

import numpy as np
import pytest

from ctg_edge.analysis.history import DECELERATION, History, Uterus
from ctg_edge.analysis.patterns.morphology import Patterns
from ctg_edge.analysis.signal.cleaning import Cleaner
from ctg_edge.domain.findings import Findings
from ctg_edge.recordings import read_recording
from tests.analysis.textbook import bells, both_detectors, peaks, play, times, trapezoids, wave
from tests.traces import falling, losing, steady


@both_detectors
@pytest.mark.parametrize(
    "rate",
    [
        steady(2400),
        steady(2400, swing=6),
        wave(40, 5, 37, noise=2),
        wave(40, 8, 60, noise=1.5),
        wave(40, 10, 7),
        steady(2400) + wave(40, 0, 1, noise=3, bpm=0),
        losing(steady(2400), 0.3, 0),
        losing(steady(2400), 0.3, 25),
    ],
    ids=["steady", "lively", "slow wave", "slower wave", "fast wave", "jitter", "scattered loss", "loss in runs"],
)
def test_a_normal_trace_has_no_events_and_is_normal(rate, learned):
    played = play(rate, learned=learned)
    assert played.events == []
    assert {played.classes[minute].figo for minute in range(10, 41)} == {"normal"}
    assert all(abs(played.minutes[minute].baseline_bpm - 140) < 3 for minute in range(10, 41))


@pytest.mark.parametrize("amplitude", [1, 5, 15])
def test_variability_is_the_width_of_the_band(amplitude):
    assert play(wave(12, amplitude, 10, noise=0)).findings.variability_bpm == pytest.approx(2 * amplitude, rel=0.1)


@both_detectors
@pytest.mark.parametrize(
    "shape", [bells(40, peaks(2, 40), 25, 12), bells(40, peaks(2, 40), 20, 10), trapezoids(40, peaks(2, 40), 20, 5, 15)]
)
def test_accelerations(shape, learned):
    events = play(steady(2400, swing=3) + shape, learned=learned).events
    assert {event.kind for event in events} == {"acceleration"}
    np.testing.assert_allclose([event.peak_s for event in events], peaks(2, 40), atol=8)


@both_detectors
@pytest.mark.parametrize("shape", [bells(40, peaks(2, 40), 8, 12), trapezoids(40, peaks(2, 40), 30, 3, 4)])
@pytest.mark.parametrize("sign", [1, -1])
def test_too_small_or_too_brief_is_no_event(shape, sign, learned):
    assert play(steady(2400, swing=3) + sign * shape, learned=learned).events == []


@both_detectors
@pytest.mark.parametrize(
    ("expected", "dips"),
    [
        ("early", bells(40, peaks(2, 40), 22, 18)),
        ("late", bells(40, peaks(2, 40) + 30, 25, 18)),
        ("late", bells(40, peaks(2, 40) + 50, 40, 15)),
        ("late", trapezoids(40, peaks(2, 40) + 35, 25, 35, 15)),
        ("variable", bells(40, peaks(2, 40), 50, 8)),
        ("variable", trapezoids(40, peaks(2, 40), 50, 10, 30)),
        ("variable", trapezoids(40, peaks(2, 40) + 30, 30, 8, 40)),
    ],
)
def test_decelerations_are_typed_against_their_contraction(expected, dips, learned):
    played = play(steady(2400, swing=3) - dips, learned=learned)
    assert [event.type for event in played.events] == [expected] * len(peaks(2, 40))
    assert played.findings.baseline_bpm == pytest.approx(140, abs=3)


def test_a_shallow_late_deceleration_counts_on_a_flat_trace():
    played = play(wave(40, 1, 13) - bells(40, peaks(12, 40) + 35, 11.5, 20), learned=False)
    assert [event.type for event in played.events] == ["late"] * len(peaks(12, 40))


@pytest.mark.parametrize(("bpm", "length_s"), [(70, 720), (70, 240), (95, 900), (105, 480), (115, 400)])
@pytest.mark.parametrize(("run_s", "learned"), [(None, False), (0, True), (40, True)])
def test_the_baseline_holds_through_a_prolonged_deceleration(bpm, length_s, run_s, learned):
    rate = falling(2700, 900, 900 + length_s, bpm, ramp_s=10)
    played = play(rate if run_s is None else losing(rate, 0.3, run_s), learned=learned)
    assert all(abs(played.minutes[minute].baseline_bpm - 140) < 4 for minute in range(10, 46))
    (event,) = played.events
    assert event.type == "prolonged"
    assert (event.start_s, event.end_s) == pytest.approx((900, 900 + length_s), abs=45)


def test_a_touch_of_the_baseline_does_not_cut_a_prolonged_deceleration():
    (event,) = play(falling(2400, 900, 1400) + bells(40, [1100], 70, 5)).events
    assert event.end_s - event.start_s == pytest.approx(500, abs=10)


def test_the_baseline_holds_when_decelerations_fill_most_of_the_time():
    played = play(steady(3600) - trapezoids(60, range(700, 3600, 150), 55, 20, 60))
    assert all(abs(played.minutes[minute].baseline_bpm - 140) < 5 for minute in range(10, 61))
    assert {event.kind for event in played.events} == {"deceleration"}
    assert max(findings.deceleration_s for findings in played.minutes.values()) < 120


@pytest.mark.parametrize(("ramp_s", "learned"), [(1, True), (1, False), (300, True)])
@pytest.mark.parametrize(("before", "after"), [(140, 170), (160, 135), (145, 120), (130, 105)])
def test_the_baseline_follows_a_shift_which_is_no_event(before, after, ramp_s, learned):
    played = play(steady(3600, 0) + np.interp(times(60), [1230, 1230 + ramp_s], [before, after]), learned=learned)
    assert played.minutes[36].baseline_bpm == pytest.approx(after, abs=3)
    assert played.events == []


@pytest.mark.parametrize(("high", "usual"), [(178, 133), (175, 124), (158, 135)])
def test_the_end_of_a_tachycardia_is_not_a_prolonged_deceleration(high, usual):
    played = play(steady(3600, 0) + np.interp(times(60), [600, 700, 2500, 2600], [usual, high, high, usual]))
    assert max(findings.deceleration_s for findings in played.minutes.values()) < 180


def test_a_bradycardia_becomes_the_baseline_and_its_end_is_no_acceleration():
    played = play(falling(4800, 900, 3000, 80))
    assert played.minutes[45].baseline_bpm == pytest.approx(80, abs=3)
    assert {played.classes[minute].figo for minute in range(21, 51)} == {"pathological"}
    assert [event.type for event in played.events] == ["prolonged"]
    assert played.classes[70].figo == "normal"


def test_a_case_that_starts_inside_a_deceleration():
    played = play(falling(1800, 0, 240))
    assert played.minutes[3].baseline_bpm is None
    assert played.minutes[3].deceleration_s == pytest.approx(180, abs=2)
    assert played.minutes[6].baseline_bpm == pytest.approx(140, abs=3)
    assert [event.type for event in played.events] == ["prolonged"]


def test_a_case_that_starts_inside_an_acceleration_has_no_deceleration():
    played = play(falling(1200, 0, 130, 170))
    assert not any(findings.deceleration_s for findings in played.minutes.values())


@pytest.mark.parametrize("run_s", [None, 0, 10, 30, 55])
def test_the_deceleration_under_way_is_timed_through_dropouts(run_s):
    rate = falling(1100, 900, 1200)
    findings = play(rate if run_s is None else losing(rate, 0.3, run_s, 950), learned=False).findings
    assert findings.deceleration_s == pytest.approx(200, abs=3)
    assert findings.deceleration_depth_bpm == pytest.approx(70, abs=3)


def test_lost_signal_neither_ends_a_deceleration_nor_prolongs_it():
    played = play(falling(2400, 900, 1300) * ((times(40) < 960) | (times(40) > 1400)))
    assert 60 <= played.minutes[22].deceleration_s <= 80
    assert played.minutes[24].deceleration_s == 0
    assert played.first("pathological") is None
    assert [event.type for event in played.events] == ["variable"]


def test_a_glimpse_of_a_low_rate_each_minute_does_not_count_for_the_whole_minute():
    played = play(falling(1500, 900, 1500) * ((times(25) < 930) | (times(25) % 60 < 3)))
    assert 57 <= played.findings.deceleration_s <= 20 + 3 * 57  # 57 s of these 600 were seen


def test_an_event_is_provisional_at_once():
    history = History(1, Uterus())
    cleaner, patterns = Cleaner(history), Patterns(history, Findings(1), {})
    for second in falling(930, 910, 1000).reshape(-1, 4).tolist():
        history.advance()
        cleaner.step(second)
        patterns.step()
        if history.t_s % 60 == 0:
            patterns.review()
    (event,) = history.events
    assert (event.kind, event.known_s, event.end_s) == ("deceleration", None, 930)
    assert (history.label.last(18) == DECELERATION).all()


def test_features_do_not_tell_how_long_the_recording_has_run():
    rate = steady(6000, swing=3) - trapezoids(100, peaks(0, 101), 40, 10, 30)
    short, long = play(rate[: 4 * 1800]).patterns.read(), play(rate).patterns.read()
    # 18 an hour, each 40 bpm deep for 40 s on average.
    for reading in (short, long):
        assert reading["decelerations_per_h_60min"] == pytest.approx(18, abs=0.5)
        assert reading["deceleration_area_bpm_60min"] == pytest.approx(40 * 40 / 200, rel=0.06)
        assert reading["contractions_per_10min"] == 3
        assert reading["decelerations_per_contraction"] == 1


def test_a_reading_has_the_same_keys_with_no_samples():
    empty = Patterns(History(1, Uterus()), Findings(1), {}).read()
    assert empty.keys() == play(steady(900)).patterns.read().keys()
    assert empty["missing"] == 1


@pytest.mark.parametrize("name", ["1001", "1211", "1490", "2003"])
def test_real_events_are_final_in_time_never_overlap_and_ignore_the_future(data, name):
    recording = read_recording(data / "ctu-uhb" / f"{name}.hea")
    whole, cut = (play(recording.fhr1[:size], recording.toco[:size]) for size in (None, 4 * 2717))
    for events in (whole.events, whole.contractions):
        assert all(0 <= event.known_s - event.end_s <= 600 for event in events)
        assert all(event.start_s <= event.peak_s <= event.end_s for event in events)
        assert all(one.end_s <= other.start_s for one, other in itertools.pairwise(events))
    before = [event for event in whole.events if event.known_s < 2717]
    assert before
    assert cut.events[: len(before)] == before
    assert cut.classes.items() <= whole.classes.items()
    assert all(
        value is None or (type(value) is float and math.isfinite(value)) for value in whole.patterns.read().values()
    )
