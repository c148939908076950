"""Each check fails on a made-up observation that breaks it, and on nothing else."""

import msgspec
import pytest
from msgspec.structs import replace

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.trace import Channel, Second
from hil_tests.fault import Fate
from hil_tests.judge import compare_with_analyze, judge
from hil_tests.observed import Look, Observed, Sent
from hil_tests.samples import export_differs
from hil_tests.scenario import Scenario
from hil_tests.script import Expect, ExpectCase, Hear, Quiet, See

LOST = Alarm("link_lost", "technical", Priority.MEDIUM, None, 15, 22, text="No data", check="Wrong baud")
SCENARIO = Scenario(
    "The line is cut from 10 s to 20 s",
    expect=(Expect("link_lost", 10, 10, not_before_s=3, priority=Priority.MEDIUM, says="baud", until_s=20),),
    hear=(Hear(Priority.MEDIUM, 10, 10),),
)
HELD = [*range(10), *[None] * 10, *range(20, 40)]


def observe(held=HELD, alarms=(LOST,), shown_unix=16, sounds=((16, "medium"),)):
    """`held` gives, for each of the box's seconds, the scenario's second that it holds."""
    sent = [
        Sent(Second(Channel((100 + t,) * 4)), Fate.MUST_LOSE if 10 <= t < 20 else Fate.MUST_KEEP, t + 1, True, True)
        for t in range(40)
    ]
    trace = {name: [0] * 4 * len(held) for name in ("fhr2", "mhr", "toco")}
    trace |= {"fhr1": [0 if t is None else 100 + t for t in held for _ in range(4)]}
    trace |= {"received": [t is not None for t in held]}
    return Observed(sent, len(held), trace, {}, list(alarms), {("link_lost", 15): shown_unix}, list(sounds))


def test_the_faultless_observation_passes():
    assert judge(SCENARIO, observe()).verdict == "passed"


@pytest.mark.parametrize(
    ("observation", "words"),
    [
        ({"alarms": []}, "never came"),
        ({"alarms": [replace(LOST, start_s=21)]}, "1.0 s late"),
        ({"shown_unix": 22}, "2.0 s late"),
        ({"alarms": [replace(LOST, start_s=11)]}, "2 s early"),
        ({"alarms": [replace(LOST, check="")]}, "does not say 'baud'"),
        ({"alarms": [replace(LOST, end_s=None)]}, "never ended"),
        ({"alarms": [replace(LOST, end_s=18)]}, "not -2 s"),
        ({"alarms": [LOST, replace(LOST, id="low_rate")]}, "forbidden alarm: there was low_rate"),
        ({"sounds": [(5, "medium"), (16, "low")]}, "sound within 10 s of 10 s: it never came"),
        ({"sounds": [(25, "medium")]}, "5.0 s late"),
        ({"held": HELD[:30] + HELD[31:]}, "Second 30 was sent whole"),
        ({"held": HELD[:-1]}, "1 seconds from 39 s on"),
        ({"held": [*HELD, 39]}, "never sent whole"),
        ({"held": list(range(40))}, "other samples in its place"),
        ({"held": HELD[:10] + HELD[15:]}, "silence of 10.0 s at 10 s is recorded as 5 s"),
    ],
)
def test_each_fault_in_the_box_is_caught(observation, words):
    (failure,) = judge(SCENARIO, observe(**observation)).failures
    assert words in failure


def test_the_wrong_priority_is_both_a_missed_alarm_and_a_forbidden_one():
    assert len(judge(SCENARIO, observe(alarms=[replace(LOST, priority=Priority.LOW)])).failures) == 2


def test_a_gap_and_a_changed_timeline_are_caught_where_they_are_checked():
    assert "made up a gap" in judge(replace(SCENARIO, gapless=True), observe()).reason
    for end_s, verdict in ((22, "passed"), (23, "failed")):
        timeline = (("link_lost", "medium", None, 15, end_s),)
        assert judge(replace(SCENARIO, timeline=timeline), observe()).verdict == verdict


def test_an_export_or_a_file_analysis_that_differs_is_caught():
    observed = observe(held=[0], alarms=[])
    assert export_differs(observed.trace, "time_s,fhr1,fhr2,mhr,toco\n" + "0,100,,,\n" * 4) is None
    assert "fhr1" in export_differs(observed.trace, "time_s,fhr1,fhr2,mhr,toco\n" + "0,100,,,\n" * 3)
    observed.record = {"alarms": [], "events": [], "minutes": [{"t_s": 60, "fetus": 1, "risk": 0.25}]}
    offline = observed.record | {"minutes": [{"t_s": 60, "fetus": 1, "risk": 0.26}]}
    assert [bool(check.failure) for check in compare_with_analyze(observed, offline)] == [True, False, False]


STATE = {"t_s": 30, "case": {"id": "a"}, "audible": None, "ask_same_patient": False, "limits": {"low_bpm": 110}}
SHOWN = STATE | {"audible": "medium", "alarms": [msgspec.to_builtins(LOST)]}


@pytest.mark.parametrize(
    ("field", "right", "wrong"),
    [
        ("sounding", "medium", "nothing"),
        ("headline", "link_lost", ""),
        ("ended", True, False),
        ("says", "baud", "cable"),
        ("never_says", "cable", "baud"),
        ("shown", ("link_lost",), ("link_lost", "low_rate")),
        ("asks", False, True),
        ("state", {"limits": {"low_bpm": 110}}, {"limits": {"low_bpm": 100}}),
    ],
)
def test_each_thing_to_see_is_checked(field, right, wrong):
    observed = observe()
    observed.looks[30] = Look(SHOWN, [], 31)
    verdicts = [judge(replace(SCENARIO, see=(See(30, **{field: each}),)), observed).verdict for each in (right, wrong)]
    assert verdicts == ["passed", "failed"]


@pytest.mark.parametrize(
    ("audible", "announced_s", "sound_unix", "words"),
    [
        (None, 15, 16, ""),
        ("low", 15, 16, "low alarm was sounding"),
        (None, 33, 16, "sounded at 33 s"),
        (None, 15, 35, "was played"),
    ],
)
def test_any_sound_breaks_an_expected_silence(audible, announced_s, sound_unix, words):
    observed = observe(sounds=[(16, "medium"), (sound_unix, "medium")])
    record = [msgspec.to_builtins(replace(LOST, announced_s=announced_s))]
    observed.looks = {30: Look(STATE, [], 31), 38: Look(STATE | {"t_s": 38, "audible": audible}, record, 39)}
    reason = judge(replace(SCENARIO, quiet=(Quiet(30, 38),)), observed).reason
    assert words in reason and bool(reason) == bool(words)


def test_an_acknowledgement_that_the_record_has_lost_is_caught():
    scenario = replace(SCENARIO, expect=(replace(SCENARIO.expect[0], acknowledged_s=17),))
    for acknowledged_s, verdict in ((17, "passed"), (None, "failed"), (21, "failed")):
        assert judge(scenario, observe(alarms=[replace(LOST, acknowledged_s=acknowledged_s)])).verdict == verdict


def in_two_cases():
    """The same seconds, with a new case at 21 s, into which the alarm goes on."""
    whole, observed = observe(), observe()
    observed.end_s, observed.trace, observed.alarms = 0, {}, []
    remarks = [{"kind": "marker", "text": "Epidural"}]
    for from_s, to_s, alarm in ((0, 21, replace(LOST, end_s=None)), (21, 40, LOST.moved(-21))):
        trace = {name: each[from_s * len(each) // 40 : to_s * len(each) // 40] for name, each in whole.trace.items()}
        observed.add_case(
            trace, {"alarms": [msgspec.to_builtins(alarm)], "events": [], "remarks": remarks * (not from_s)}
        )
    return observed


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (ExpectCase(21, alarms=("link_lost",)), ""),
        (ExpectCase(22), "they begin at 0, 21 s"),
        (ExpectCase(21, notes=("Epidural",)), "its notes are []"),
        (ExpectCase(21, alarms=("low_rate",)), "it has no low_rate"),
        (ExpectCase(21, event_at_s=30), "no deceleration at 30 s"),
        (ExpectCase(21, unconfirmed=True), "its patient is confirmed"),
    ],
)
def test_cases_are_laid_end_to_end_and_each_is_checked(second, words):
    reason = judge(replace(SCENARIO, cases=(ExpectCase(0, notes=("Epidural",)), second)), in_two_cases()).reason
    assert words in reason and bool(reason) == bool(words)
