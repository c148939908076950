"""The life cycle, driven by hand-made conditions."""

import msgspec
import pytest
from msgspec.structs import replace

from ctg_edge.alarms.lifecycle import Lifecycle
from ctg_edge.alarms.table import RULES
from ctg_edge.alarms.table.rule import Rule
from ctg_edge.domain.alarm import Alarm, Condition, Priority
from ctg_edge.words.alarms import ALARM_WORDS, MAY_BE_MATERNAL
from tests.alarms.promises import FALLS, UNWATCHED

MEDIUM_FALL = Condition("bradycardia", 1, 80)
HIGH_FALL = Condition("bradycardia", 1, 180)
LOW_RATE = Condition("low_rate", 1, 240)
LOST = Condition("signal_lost", 1, 60)
PATHOLOGICAL, BURDEN = (Condition(name, 1, RULES[name].delay_s) for name in ("pathological", "deceleration_burden"))
DISK = Condition("storage_failing")


def lifecycle(t_s=1000, **options):
    return Lifecycle({name: rule.delay_s for name, rule in RULES.items()}, 120, t_s, **options)


def hold(alarms, seconds, *conditions, **options):
    return [a for _ in range(seconds) for a in alarms.step(alarms.t_s + 1, list(conditions), **options)]


def having(*conditions, for_s=5):
    alarms = lifecycle()
    hold(alarms, for_s, *conditions)
    return alarms


def silenced(*conditions, for_s=5):
    alarms = having(*conditions, for_s=for_s)
    alarms.acknowledge()
    assert alarms.audible is None
    return alarms


def latched():
    alarms = having(HIGH_FALL)
    hold(alarms, 21)
    return alarms


def shown(alarms):
    return [(alarm.id, alarm.priority) for alarm in alarms.shown]


def sounding(alarms):
    return [alarm.id for alarm in alarms.shown if alarm.sounding]


def seconds_to_sound(alarms, *conditions, most_s=700, **options):
    for waited_s in range(1, most_s):
        hold(alarms, 1, *conditions, **options)
        if alarms.audible:
            return waited_s
    return None


class TestBeginningAndEnd:
    def test_a_condition_alarms_only_after_its_delay(self):
        alarms = lifecycle()
        assert (alarms.shown, alarms.pause_left_s) == ((), 0)
        assert hold(alarms, 5, MEDIUM_FALL._replace(lasted_s=79)) == []
        text, check = ALARM_WORDS["bradycardia"]
        expected = Alarm("bradycardia", "physiological", Priority.MEDIUM, 1, 1006, None, None, text, check, 926, 1006)
        assert hold(alarms, 1, MEDIUM_FALL) == [expected]
        assert (alarms.shown, alarms.audible, alarms.visible) == ((expected,), "medium", "medium")

    def test_a_fading_condition_keeps_an_alarm_but_neither_raises_nor_reminds(self):
        fading = MEDIUM_FALL._replace(fading=True)
        assert having(fading).shown == ()
        alarms = silenced(MEDIUM_FALL)
        assert hold(alarms, 310, fading._replace(lasted_s=500)) == []
        assert seconds_to_sound(alarms, fading, LOW_RATE) == 1

    def test_a_brief_absence_is_one_alarm_and_a_medium_one_does_not_latch(self):
        alarms = having(MEDIUM_FALL)
        assert hold(alarms, 20) + hold(alarms, 3, MEDIUM_FALL) == []
        (ended,) = hold(alarms, 21)
        assert (ended.end_s, alarms.shown, alarms.visible) == (alarms.t_s, (), None)

    def test_a_rise_is_a_new_entry_with_the_same_onset(self):
        alarms = having(MEDIUM_FALL._replace(age_s=500), for_s=10)
        old, new = hold(alarms, 1, HIGH_FALL)
        assert (old.priority, old.end_s, new.priority, new.start_s) == ("medium", 1011, "high", 1011)
        assert (old.onset_s, new.onset_s, alarms.shown) == (501, 501, (new,))

    def test_the_onset_is_that_of_the_oldest_condition_and_never_before_the_case(self):
        assert having(MEDIUM_FALL, Condition("low_rate", 1, 101)).shown[0].onset_s == 900
        assert having(HIGH_FALL, Condition("low_rate", 1, 101)).shown[0].onset_s == 821
        assert having(MEDIUM_FALL._replace(lasted_s=5000)).shown[0].onset_s == 0

    def test_high_latches_and_sounds_until_acknowledged(self):
        alarms = latched()
        hold(alarms, 3600)
        assert (alarms.shown[0].end_s, alarms.audible) == (1026, "high")
        (cleared,) = alarms.acknowledge()
        assert (cleared.acknowledged_s, alarms.shown, alarms.audible) == (alarms.t_s, (), None)

    def test_an_acknowledged_high_alarm_does_not_latch(self):
        alarms = silenced(HIGH_FALL)
        assert (hold(alarms, 21)[0].end_s, alarms.shown) == (1026, ())

    def test_a_new_high_alarm_carries_the_latch_on_and_a_medium_one_does_not(self):
        alarms = latched()
        hold(alarms, 1, MEDIUM_FALL)
        assert len(alarms.shown) == 2
        hold(alarms, 1, HIGH_FALL)
        assert [alarm.end_s for alarm in alarms.shown] == [None]

    def test_an_alarm_goes_on_for_a_condition_that_is_not_due_only_if_that_is_older(self):
        for age_s, goes_on in ((7, True), (6, False)):
            alarms = having(LOST, for_s=1)
            hold(alarms, 5)
            hold(alarms, 1, Condition("signal_lost", 1, age_s))
            assert bool(alarms.shown) == goes_on

    def test_a_fall_that_comes_back_before_its_alarm_has_ended_is_that_alarm_and_sounds_again(self):
        alarms = silenced(HIGH_FALL)
        hold(alarms, 20)
        assert seconds_to_sound(alarms, MEDIUM_FALL._replace(lasted_s=1), most_s=80) is None
        assert seconds_to_sound(alarms, MEDIUM_FALL) == 1
        assert [(alarm.priority, alarm.start_s) for alarm in alarms.shown] == [("high", 1001)]

    def test_a_cases_first_alarm_sounds_and_can_be_silenced_at_once(self):
        alarms = Lifecycle({"storage_failing": 0}, 120)
        assert (alarms.t_s, alarms.pause_left_s) == (0, 0)
        alarms.step(0, [DISK])
        assert (alarms.audible, len(alarms.acknowledge())) == ("low", 1)

    def test_the_engines_alarms_end_once_it_runs(self):
        alarms = silenced(PATHOLOGICAL)
        assert hold(alarms, 700)[0].end_s == 1006 + RULES["pathological"].hysteresis_s

    def test_the_engines_alarms_wait_and_remind_while_it_starts(self):
        alarms = silenced(PATHOLOGICAL, MEDIUM_FALL)
        assert seconds_to_sound(alarms, engine_starting=True) == 600
        hold(alarms, 100, engine_starting=True)
        assert [(alarm.id, alarm.end_s) for alarm in alarms.shown] == [("pathological", None)]


class TestANewOrGraverDangerSounds:
    @pytest.mark.parametrize("newcomer", [HIGH_FALL, MEDIUM_FALL._replace(fetus=2), DISK, LOST, PATHOLOGICAL])
    def test_through_a_pause_and_an_acknowledgement(self, newcomer):
        alarms = silenced(MEDIUM_FALL)
        alarms.pause_audio()
        assert seconds_to_sound(alarms, MEDIUM_FALL, newcomer) == 1

    def test_an_acknowledged_alarm_covers_nothing_new(self):
        alarms = silenced(PATHOLOGICAL)
        hold(alarms, 1, PATHOLOGICAL, BURDEN)
        assert (sounding(alarms), alarms.shown[0].id) == (["deceleration_burden"], "deceleration_burden")

    def test_a_sounding_alarm_takes_in_a_danger_lists_it_and_ends_the_pause(self):
        alarms = having(PATHOLOGICAL)
        alarms.pause_audio()
        (joined,) = hold(alarms, 3, PATHOLOGICAL, BURDEN)
        assert (joined.id, joined.also) == ("pathological", (ALARM_WORDS["deceleration_burden"].text,))
        assert (joined.announced_s, joined.sounding_again, alarms.audible) == (1006, False, "high")

    def test_what_was_listed_is_acknowledged_with_it_until_it_rises(self):
        alarms = silenced(HIGH_FALL, LOST)
        assert hold(alarms, 5, HIGH_FALL, LOST) == []
        hold(alarms, 1, HIGH_FALL, LOST._replace(at_least=Priority.MEDIUM))
        assert sounding(alarms) == ["signal_lost"]

    def test_what_has_gone_is_not_listed_and_sounds_if_it_comes_back(self):
        alarms = silenced(HIGH_FALL, LOST)
        assert hold(alarms, 1, HIGH_FALL, LOST._replace(lasted_s=1))[0].also == ()
        assert seconds_to_sound(alarms, HIGH_FALL, LOST) == 1

    def test_a_listed_danger_gets_its_own_alarm_as_its_cover_ends(self):
        alarms = silenced(MEDIUM_FALL, LOST)
        assert seconds_to_sound(alarms, LOST) == 21
        assert shown(alarms) == [("signal_lost", "low")]

    def test_a_cover_whose_own_trouble_has_gone_reminds_for_what_it_lists(self):
        alarms = silenced(PATHOLOGICAL, BURDEN)
        hold(alarms, 590, PATHOLOGICAL, BURDEN)
        assert seconds_to_sound(alarms, BURDEN) == 10

    def test_a_lower_alarm_or_the_other_twins_covers_nothing(self):
        assert sounding(having(MEDIUM_FALL, PATHOLOGICAL)) == ["pathological", "bradycardia"]
        assert sounding(having(HIGH_FALL, PATHOLOGICAL._replace(fetus=2))) == ["bradycardia", "pathological"]

    def test_any_of_a_rules_covers_will_do(self):
        alarms = silenced(HIGH_FALL)
        hold(alarms, 1, HIGH_FALL, PATHOLOGICAL, BURDEN)
        assert shown(alarms) == [("pathological", "high"), ("bradycardia", "high")]

    def test_a_rule_is_its_own_cause_unless_it_names_one(self):
        row = {"id": "new", "kind": "technical", "when": "", "priority": Priority.LOW}
        assert (Rule(**row).cause, Rule(**row, cause="fall").cause) == ("new", "fall")

    def test_one_cause_gives_one_alarm(self):
        prolonged = Condition("prolonged_deceleration", 1, 900, urgent=True)
        assert shown(having(LOW_RATE, prolonged, HIGH_FALL, PATHOLOGICAL, BURDEN, LOST)) == [("bradycardia", "high")]
        (alarm,) = having(prolonged, MEDIUM_FALL).shown
        assert (alarm.id, alarm.priority, alarm.text) == (prolonged.id, "high", ALARM_WORDS["bradycardia"].text)

    @pytest.mark.parametrize(("after_s", "entries"), [(120, 1), (121, 2)])
    def test_a_fall_under_80_sounds_each_time_although_a_lesser_fall_was_silenced(self, after_s, entries):
        alarms = silenced(LOW_RATE, for_s=after_s)
        starts = set()
        for _ in range(2):
            alarms.pause_audio()
            hold(alarms, 3, LOW_RATE, MEDIUM_FALL)
            assert (len(alarms.shown), alarms.audible) == (1, "medium")
            starts.add(alarms.shown[0].start_s)
            alarms.acknowledge()
            assert seconds_to_sound(alarms, LOW_RATE, MEDIUM_FALL, most_s=5) is None
            assert seconds_to_sound(alarms, LOW_RATE, most_s=130) is None
        assert len(starts | {1001}) == entries

    def test_a_brief_return_is_not_a_new_fall(self):
        alarms = silenced(LOW_RATE, MEDIUM_FALL)
        hold(alarms, 3, LOW_RATE, MEDIUM_FALL._replace(fading=True))
        assert seconds_to_sound(alarms, LOW_RATE, MEDIUM_FALL, most_s=5) is None

    def test_a_graver_rule_that_came_fading_sounds_once_it_is_there(self):
        alarms = silenced(LOW_RATE, MEDIUM_FALL._replace(fading=True))
        assert alarms.shown[0].text
        assert seconds_to_sound(alarms, LOW_RATE, MEDIUM_FALL) == 1

    def test_a_trouble_that_falls_due_afresh_sounds_again(self):
        alarms = silenced(LOST)
        hold(alarms, 5, Condition("signal_lost", 1, age_s=500))
        assert (alarms.audible, seconds_to_sound(alarms, LOST), alarms.shown[0].start_s) == (None, 1, 1001)


class TestNothingIsSilencedForGood:
    @pytest.mark.parametrize("rule", [rule for rule in RULES.values() if "high" in (rule.priority, rule.rises_to)])
    def test_every_high_alarm_reminds(self, rule):
        assert 0 < rule.reminder_s(Priority.HIGH) <= 600

    @pytest.mark.parametrize("name", sorted({*FALLS, *UNWATCHED, "twin_coincidence"}))
    def test_a_low_rate_and_an_unwatched_fetus_remind(self, name):
        condition = Condition(name, 1, RULES[name].delay_s, urgent=name in ("link_lost", "bradycardia"))
        assert seconds_to_sound(silenced(condition), condition) == 300

    @pytest.mark.parametrize("condition", [Condition("link_lost", None, 5), Condition("settings_reset")])
    def test_an_idle_box_and_a_wrong_setting_do_not(self, condition):
        assert seconds_to_sound(silenced(condition), condition) is None

    def test_an_alarm_whose_trouble_has_gone_does_not(self):
        alarms = silenced(MEDIUM_FALL)
        hold(alarms, 290, MEDIUM_FALL)
        assert seconds_to_sound(alarms, most_s=30) is None

    def test_every_acknowledgement_stays_on_record(self):
        alarms = silenced(HIGH_FALL)
        for _ in range(2):
            (reminding,) = hold(alarms, 310, HIGH_FALL)
            assert (reminding.acknowledged_s, reminding.sounding_again, alarms.audible) == (1005, True, "high")
            (quiet,) = alarms.acknowledge()
        assert (quiet.acknowledgements_s, quiet.announced_s) == ((1005, 1315, 1625), 1615)
        assert quiet.sounding_again is False

    def test_a_pause_keeps_the_lamp_outlasts_a_reminder_and_runs_out(self):
        alarms = silenced(MEDIUM_FALL)
        hold(alarms, 250, MEDIUM_FALL)
        alarms.pause_audio()
        hold(alarms, 119, MEDIUM_FALL)
        assert (alarms.visible, alarms.audible, alarms.pause_left_s) == ("medium", None, 1)
        assert seconds_to_sound(alarms, MEDIUM_FALL) == 1


class TestTheHeadlineAndThePress:
    def test_a_present_danger_heads_an_ended_one_and_each_takes_its_own_press(self):
        alarms = latched()
        hold(alarms, 5, MEDIUM_FALL)
        assert (shown(alarms), alarms.visible) == ([("bradycardia", "medium"), ("bradycardia", "high")], "high")
        assert [alarm.priority for alarm in alarms.acknowledge()] == ["medium"]
        assert (alarms.shown[0].priority, alarms.audible) == ("medium", "high")
        assert [alarm.priority for alarm in alarms.acknowledge()] == ["high"]

    def test_an_ended_danger_heads_a_fault_of_the_box(self):
        alarms = latched()
        hold(alarms, 5, DISK)
        assert [alarm.id for alarm in alarms.acknowledge()] == ["bradycardia"]
        assert sounding(alarms) == ["storage_failing"]

    def test_the_order_is_priority_then_sounding_then_the_fetus_then_the_newest(self):
        conditions = [HIGH_FALL._replace(fetus=2), MEDIUM_FALL]
        alarms = silenced(*conditions)
        for name in ("high_rate", "settings_reset", "annunciator_failed", "storage_failing"):
            conditions.append(Condition(name, 1, 600))
            hold(alarms, 1, *conditions)
        order = "bradycardia high_rate annunciator_failed settings_reset bradycardia storage_failing"
        assert [alarm.id for alarm in alarms.shown] == order.split()

    def test_one_press_silences_all_that_is_present_even_at_once(self):
        assert len(having(MEDIUM_FALL, DISK, for_s=1).acknowledge()) == 2

    @pytest.mark.parametrize(("age_s", "spared"), [(0, True), (1, True), (2, False)])
    def test_a_press_spares_what_came_in_the_last_moment_over_another(self, age_s, spared):
        alarms = having(DISK)
        hold(alarms, 1 + age_s, DISK, MEDIUM_FALL)
        alarms.acknowledge()
        assert sounding(alarms) == ["bradycardia"] * spared
        alarms.acknowledge()
        assert sounding(alarms) == []

    @pytest.mark.parametrize(("quiet_s", "spared"), [(0, True), (1, False)])
    def test_a_second_touch_spares_what_came_just_after_the_first(self, quiet_s, spared):
        alarms = silenced(DISK)
        hold(alarms, quiet_s, DISK)
        hold(alarms, 1, DISK, MEDIUM_FALL)
        alarms.acknowledge()
        assert sounding(alarms) == ["bradycardia"] * spared

    def test_a_screen_silences_only_what_it_names(self):
        alarms = having(MEDIUM_FALL, MEDIUM_FALL._replace(fetus=2))
        seen = [alarms.shown[0].as_seen]
        assert alarms.acknowledge([]) == []
        assert [alarm.fetus for alarm in alarms.acknowledge(seen)] == [1]
        assert (alarms.acknowledge(seen), alarms.audible) == ([], "medium")

    def test_a_screen_that_is_behind_silences_no_news(self):
        alarms = having(LOW_RATE)
        seen = [alarms.shown[0].as_seen]
        hold(alarms, 9, LOW_RATE, MEDIUM_FALL)
        assert alarms.acknowledge(seen) == []


class TestWords:
    def test_they_follow_the_doubt_both_ways(self):
        alarms = having(MEDIUM_FALL)
        assert hold(alarms, 5, MEDIUM_FALL._replace(may_be_maternal=True))[0].check == MAY_BE_MATERNAL.check
        assert hold(alarms, 5, MEDIUM_FALL._replace(fading=True)) == []
        assert hold(alarms, 5, MEDIUM_FALL)[0].text == ALARM_WORDS["bradycardia"].text

    @pytest.mark.parametrize("lesser", [LOW_RATE, LOW_RATE._replace(lasted_s=200)])
    def test_they_follow_the_cause_and_the_record_keeps_the_gravest(self, lesser):
        alarms = having(LOW_RATE)
        hold(alarms, 5, LOW_RATE, MEDIUM_FALL)
        hold(alarms, 5, LOW_RATE, MEDIUM_FALL._replace(may_be_maternal=True))
        assert hold(alarms, 5, lesser)[0].text == ALARM_WORDS["low_rate"].text
        (ended,) = hold(alarms, 21)
        assert (ended.id, (ended.text, ended.check)) == ("low_rate", MAY_BE_MATERNAL)

    def test_they_are_translated(self):
        alarms = lifecycle(translate=str.upper)
        (alarm,) = hold(alarms, 1, HIGH_FALL, LOST)
        assert (alarm.text, alarm.also) == ("FETAL HEART RATE FELL UNDER 80 BPM", ("FETAL SIGNAL LOST",))


class TestRestoring:
    def test_only_the_latched_and_the_active_come_back(self):
        before = lifecycle()
        record = hold(before, 1, HIGH_FALL._replace(fetus=2)) + hold(before, 60) + before.acknowledge()
        record += hold(before, 1, LOST) + hold(before, 60)
        record += hold(before, 1, HIGH_FALL) + hold(before, 60) + hold(before, 1, MEDIUM_FALL, DISK)
        latest = {(alarm.id, alarm.fetus, alarm.start_s): alarm for alarm in record}
        after = lifecycle(before.t_s)
        unknown = replace(record[0], id="from_a_later_release")
        assert after.restore([*reversed(latest.values()), unknown]) == list(before.shown)
        assert (len(after.shown), hold(after, 5, MEDIUM_FALL, DISK)) == (3, [])

    def test_a_latch_that_a_later_alarm_carried_on_does_not_come_back(self):
        (first,) = latched().shown
        later = replace(first, start_s=2000, end_s=2100, acknowledged_s=2050)
        assert lifecycle(3000).restore([later, first]) == []

    def test_an_alarm_that_ends_unseen_keeps_its_words(self):
        (alarm,) = having(MEDIUM_FALL).shown
        after = lifecycle(2000)
        after.restore([alarm])
        assert hold(after, 30) == [replace(alarm, end_s=2021)]

    def test_an_alarm_from_a_record_without_the_newer_fields_is_silenced_and_rises(self):
        old = msgspec.json.decode(
            '{"id":"bradycardia","kind":"physiological","priority":"medium","fetus":1,"start_s":1}', type=Alarm
        )
        alarms = lifecycle()
        alarms.restore([old])
        assert alarms.acknowledge()[0].acknowledged_s == 1000
        assert hold(alarms, 1, HIGH_FALL)[1].onset_s == 1

    def test_an_alarm_moves_to_another_cases_clock(self):
        alarms = silenced(HIGH_FALL)
        hold(alarms, 300, HIGH_FALL)
        moved = alarms.acknowledge()[0].moved(-1000)
        assert (moved.onset_s, moved.start_s, moved.end_s, moved.announced_s) == (0, 1, None, 305)
        assert moved.acknowledgements_s == (5, 305)
