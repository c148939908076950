"""The times promised for a rate under 80 bpm hold wherever the gaps in the signal fall."""

from hypothesis import example, given
from hypothesis import strategies as st

from ctg_edge.alarms.timers import LimitTimer
from tests.alarms.room import Room

BEYOND, BLIND = True, None


@given(st.lists(st.tuples(st.integers(0, 200), st.integers(1, 30)), min_size=1, max_size=12))
def test_however_the_gaps_fall_80_s_with_20_seen_is_80_s(gaps_and_runs):
    timer, passed_s, seen_s = LimitTimer(), 0, 0
    for gap_s, run_s in gaps_and_runs:
        for beyond in [BLIND] * gap_s + [BEYOND] * run_s:
            timer.step(beyond)
            passed_s, seen_s = passed_s + 1, seen_s + bool(beyond)
            assert (timer.lasted_s >= 80) == (passed_s >= 80 and seen_s >= 20)


@example([(45, 5), (45, 30)])
@given(st.lists(st.tuples(st.integers(0, 120), st.integers(1, 25)), min_size=1, max_size=6))
def test_under_80_sounds_once_80_s_have_passed_and_20_were_seen_wherever_the_gaps_are(gaps_and_runs):
    room, passed_s, seen_s, counted_s = Room().play(5, 140), 0, 0, 0
    for gap_s, run_s in gaps_and_runs:
        for place, bpm in enumerate([0] * gap_s + [70] * run_s):
            room.play(1, bpm)
            passed_s, seen_s, counted_s = passed_s + 1, seen_s + (bpm > 0), counted_s + (bpm > 0 or place < 60)
            falls = [alarm.priority for alarm in room.shown if alarm.id == "bradycardia"]
            assert bool(falls) == (passed_s >= 80 and seen_s >= 20)
            assert (falls == ["high"]) == (counted_s >= 180 and seen_s >= 45)
