"""The life cycle, driven by hand-made conditions."""

import pytest

from ctg_edge.alarms.lifecycle import Lifecycle
from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Condition
from ctg_edge.words.alarms import MAY_BE_MATERNAL

BRADYCARDIA = RULES["bradycardia"]
MEDIUM_FALL = Condition("bradycardia", 1, BRADYCARDIA.delay_s)
HIGH_FALL = Condition("bradycardia", 1, BRADYCARDIA.rise_s)


def lifecycle(t_s=0):
    return Lifecycle({name: rule.delay_s for name, rule in RULES.items()}, 120, t_s)


def hold(alarms, seconds, *conditions, **options):
    return [a for _ in range(seconds) for a in alarms.step(alarms.t_s + 1, list(conditions), **options)]


def shown(alarms):
    return [(alarm.id, alarm.priority) for alarm in alarms.shown]


def test_a_condition_alarms_only_after_its_delay():
    alarms = lifecycle()
    assert hold(alarms, 5, Condition("bradycardia", 1, BRADYCARDIA.delay_s - 1)) == []
    hold(alarms, 1, MEDIUM_FALL)
    assert shown(alarms) == [("bradycardia", "medium")]
    assert alarms.audible == "medium"


def test_a_brief_absence_is_one_alarm_and_a_medium_one_does_not_latch():
    alarms = lifecycle()
    changes = hold(alarms, 3, MEDIUM_FALL) + hold(alarms, BRADYCARDIA.hysteresis_s) + hold(alarms, 3, MEDIUM_FALL)
    assert len(changes) == 1
    (ended,) = hold(alarms, BRADYCARDIA.hysteresis_s + 1)
    assert ended.end_s == alarms.t_s
    assert alarms.shown == ()


def test_a_rise_starts_a_new_entry():
    alarms = lifecycle()
    hold(alarms, 10, MEDIUM_FALL)
    old, new = hold(alarms, 1, HIGH_FALL)
    assert (old.priority, old.end_s, new.priority, new.start_s) == ("medium", 11, "high", 11)
    assert shown(alarms) == [("bradycardia", "high")]


def test_high_latches_and_sounds_until_acknowledged():
    alarms = lifecycle()
    hold(alarms, 1, HIGH_FALL)
    hold(alarms, 3600)
    assert alarms.shown[0].end_s is not None
    assert alarms.audible == "high"
    alarms.acknowledge()
    assert (alarms.shown, alarms.audible) == ((), None)


def test_an_acknowledged_alarm_stays_visible_and_reminds():
    alarms = lifecycle()
    hold(alarms, 1, HIGH_FALL)
    alarms.acknowledge()
    hold(alarms, BRADYCARDIA.remind_s - 1, HIGH_FALL)
    assert (len(alarms.shown), alarms.audible) == (1, None)
    hold(alarms, 1, HIGH_FALL)
    assert alarms.audible == "high"


def test_a_pause_keeps_the_visual_signal_and_runs_out():
    alarms = lifecycle()
    hold(alarms, 1, MEDIUM_FALL)
    alarms.pause_audio()
    hold(alarms, 119, MEDIUM_FALL)
    assert (len(alarms.shown), alarms.audible, alarms.pause_left_s) == (1, None, 1)
    hold(alarms, 1, MEDIUM_FALL)
    assert alarms.audible == "medium"


def test_a_new_or_higher_alarm_breaks_through_a_pause_and_an_acknowledgement():
    for newcomer in (HIGH_FALL, Condition("bradycardia", 2, BRADYCARDIA.delay_s), Condition("storage_failing")):
        alarms = lifecycle()
        hold(alarms, 1, MEDIUM_FALL)
        alarms.acknowledge()
        alarms.pause_audio()
        hold(alarms, 1, MEDIUM_FALL, newcomer)
        assert alarms.audible is not None


def test_one_cause_gives_one_alarm():
    alarms = lifecycle()
    chorus = [Condition(name, 1, 900) for name in ("low_rate", "prolonged_deceleration", "bradycardia")]
    chorus += [Condition(name, 1, 900) for name in ("pathological", "sustained_risk", "maternal_coincidence")]
    chorus.append(Condition("deceleration_burden", 1))
    assert len(hold(alarms, 60, *chorus)) == 1
    assert shown(alarms) == [("bradycardia", "high")]


def test_a_covered_alarm_sounds_once_its_cover_has_gone():
    alarms = lifecycle()
    risk = Condition("sustained_risk", 1)
    hold(alarms, 5, MEDIUM_FALL, risk)
    hold(alarms, 60, risk)
    assert shown(alarms) == [("sustained_risk", "medium")]


def test_one_twins_alarm_never_covers_the_others():
    alarms = lifecycle()
    hold(alarms, 1, HIGH_FALL, Condition("sustained_risk", 2), Condition("bradycardia", 2, BRADYCARDIA.rise_s))
    assert sorted((alarm.id, alarm.fetus) for alarm in alarms.shown) == [("bradycardia", 1), ("bradycardia", 2)]


def test_the_words_change_when_the_rate_turns_out_to_look_maternal():
    alarms = lifecycle()
    hold(alarms, 1, MEDIUM_FALL)
    (changed,) = hold(alarms, 5, MEDIUM_FALL._replace(may_be_maternal=True))
    assert (changed.start_s, changed.text) == (1, MAY_BE_MATERNAL.text)


def test_restoring_brings_back_the_latched_and_the_active_only():
    before = lifecycle()
    record = hold(before, 1, Condition("bradycardia", 2, 900)) + hold(before, 60) + before.acknowledge()
    record += hold(before, 1, HIGH_FALL) + hold(before, 60) + hold(before, 1, Condition("sinusoidal", 1, 1800))
    latest = {(alarm.id, alarm.fetus, alarm.start_s): alarm for alarm in record}
    after = lifecycle(before.t_s)
    after.restore(latest.values())
    assert after.shown == before.shown
    assert len(after.shown) == 2


def test_the_engines_alarms_wait_while_it_starts():
    alarms = lifecycle()
    hold(alarms, 1, Condition("sinusoidal", 1, 1800), MEDIUM_FALL)
    hold(alarms, 900, engine_starting=True)
    assert shown(alarms) == [("sinusoidal", "medium")]


@pytest.mark.parametrize("after_s", [10, 200])
@pytest.mark.parametrize(
    "earlier", [Condition("low_rate", 1, 900), Condition("prolonged_deceleration", 1, 900, urgent=True)]
)
def test_a_fall_under_80_sounds_although_a_lesser_fall_was_silenced(earlier, after_s):
    alarms = lifecycle()
    hold(alarms, after_s, earlier)
    for _ in range(2):
        alarms.acknowledge()
        alarms.pause_audio()
        hold(alarms, 30, earlier)
        assert alarms.audible is None
        hold(alarms, 1, earlier, MEDIUM_FALL)
        assert (len(alarms.shown), alarms.audible is None) == (1, False)
    renamed = earlier.id == "low_rate" and after_s == 200
    assert alarms.shown[0].id == ("bradycardia" if renamed else earlier.id)


def test_a_fall_goes_on_while_the_rate_is_still_under_the_low_limit():
    alarms = lifecycle()
    hold(alarms, 1, MEDIUM_FALL)
    assert [alarm.end_s for alarm in hold(alarms, 60, Condition("low_rate", 1, 150))] == [None]
    assert hold(alarms, 60, Condition("low_rate", 1, 20))[0].end_s is not None
