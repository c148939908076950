"""The alarms for a fetus that is not being watched."""

import pytest

from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.findings import Event
from ctg_edge.domain.trace import GAP, Channel
from ctg_edge.words.alarms import ALARM_WORDS, SPECIAL_WORDS
from tests.alarms.room import UNPLUGGED, Room

INOPERATIVE = Channel(inoperative=True)
LOST_IN_FALL, NOT_STEADY, PAUSE_OVER = (SPECIAL_WORDS[key].text for key in ("lost_in_fall", "unsteady", "pause_over"))


def watched(twins=False):
    return Room(twins).play(10, 140, 152 * twins)


def unsteady():
    """At 60 s, with a dropout behind it."""
    return watched().play(30).play(20, 140)


def finding(name, fetus=1):
    return [Condition(name, fetus, RULES[name].delay_s)]


def named(room):
    return [(alarm.id, alarm.fetus) for alarm in room.shown]


def losses(room):
    return [(alarm.priority, alarm.start_s) for alarm in room.alarms if alarm.kind == "technical"]


@pytest.mark.parametrize(("mother_bpm", "then_bpm"), [(76, 50), (120, 150)])
def test_a_rate_that_parts_from_the_mothers_is_not_called_lost(mother_bpm, then_bpm):
    room = watched().play(150, mother_bpm, 0, mother_bpm)
    said = set()
    for _ in range(60):
        said |= {text for alarm in room.play(1, then_bpm, 0, mother_bpm).shown for text in (alarm.text, *alarm.also)}
    assert NOT_STEADY in said and not said & {ALARM_WORDS["signal_lost"].text, LOST_IN_FALL}


class TestLost:
    def test_it_sounds_rises_and_ends(self):
        room = watched().play(610).play(20, 140)
        assert room.starts == [("signal_lost", "low", 70), ("signal_lost", "medium", 610)]
        assert (room.alarms[1].onset_s, room.alarms[1].end_s) == (10, 635)

    @pytest.mark.parametrize("twin", [1, 2])
    def test_for_each_twin(self, twin):
        assert named(watched(twins=True).play(60, *[0, 150][:: 3 - 2 * twin])) == [("signal_lost", twin)]

    def test_one_fetus_needs_only_one_channel(self):
        assert Room().play(70, 140, 0).play(70, 0, 140).alarms == []

    def test_stray_seconds_are_no_signal(self):
        assert watched().play(50).play(2, 140).seconds_to_sound(99) == 14

    def test_an_unsteady_signal_gets_longer_and_its_alarm_waits_for_it_to_settle(self):
        room = unsteady()
        assert room.seconds_to_sound(999) == 180
        assert room.play(20, 140).shown[0].text == NOT_STEADY
        room.play(40).play(200, 140)
        assert [(alarm.text, alarm.onset_s, alarm.end_s) for alarm in room.alarms] == [("Fetal signal lost", 60, 495)]

    def test_a_settling_alarm_sounds_again_for_another_long_loss(self):
        assert unsteady().play(180).acknowledge().play(100, 140).seconds_to_sound(999) == 180

    def test_dropouts_that_are_each_too_short_add_up(self):
        room = watched()
        for _ in range(25):
            room.play(25).play(10, 140)
        assert [(alarm.id, alarm.start_s, alarm.end_s) for alarm in room.alarms] == [("signal_lost", 690, None)]
        assert (room.shown[0].text, room.shown[0].fetus, room.shown[0].onset_s) == (NOT_STEADY, 1, 390)
        room.acknowledge()
        for _ in range(4):
            assert room.play(25).play(10, 140).audible is None
        assert room.play(150, 140).shown == ()


class TestAsUrgentAsWhatWasLastSeen:
    def test_a_fall_then_silence_is_medium_then_high(self):
        room = watched().play(30, 90).play(280)
        assert losses(room) == [("medium", 100), ("high", 310)]
        assert (room.shown[0].text, room.shown[0].onset_s) == (LOST_IN_FALL, 10)

    @pytest.mark.parametrize(("seen_s", "priority"), [(0, "low"), (1, "medium")])
    def test_a_glimpse_of_a_rate_under_80_between_two_gaps_is_medium(self, seen_s, priority):
        room = watched().play(1, 100).play(seen_s, 60).play(45).play(4, 60).play(23)
        assert losses(room) == [(priority, 83 + seen_s)]
        assert (room.shown[0].text == LOST_IN_FALL) == (priority == "medium")

    def test_no_loss_is_high_in_its_first_three_minutes(self):
        assert losses(watched().play(200, 90).play(180))[-1] == ("high", 390)

    @pytest.mark.parametrize("runs", [[(29, 90)], [(30, 100)], [(30, 90), (10, 140)], [(1, 0), (30, 90)]])
    def test_not_after_a_brief_shallow_ended_or_unseen_fall(self, runs):
        room = watched()
        for run in runs:
            room.play(*run)
        assert (room.seconds_to_sound(99), room.audible) == (60, "low")

    @pytest.mark.parametrize(
        ("before", "first", "priority"),
        [(120, 95, "medium"), (121, 95, "low"), (140, Channel((0, 95, 95, 95)), "low")],
    )
    def test_a_fall_is_seen_through_a_gap_unless_it_jumps(self, before, first, priority):
        room = watched().play(1, before).play(before != 140).play(1, first).play(30, 95).play(60)
        assert room.audible == priority

    def test_only_the_last_half_minute_says_how_far_it_fell(self):
        assert watched().play(60, 82).play(30, 105).play(60).audible == "low"

    def test_a_stray_double_before_the_silence_is_no_recovery(self):
        assert watched().play(30, 70).play(20, 140).play(250).shown[0].text == LOST_IN_FALL

    def test_a_fall_is_high_even_if_the_link_or_the_transducer_goes(self):
        assert losses(watched().play(30, 90).cut_link(270)) == [("medium", 45), ("high", 310)]
        assert losses(watched().play(30, 90).play(270, UNPLUGGED, UNPLUGGED)) == [("medium", 50), ("high", 310)]

    @pytest.mark.parametrize(
        ("lasted_s", "depth_bpm", "expected"),
        [
            (30, 30, [("medium", 121), ("high", 331)]),
            (29, 30, [("low", 121), ("medium", 212)]),
            (30, 29, [("low", 121), ("medium", 211)]),
        ],
    )
    def test_the_engines_deceleration_goes_on_unseen(self, lasted_s, depth_bpm, expected):
        room = unsteady().decelerate(lasted_s, depth_bpm).play(1, 120).decelerate(0, 0).play(280)
        assert losses(room) == expected

    def test_not_one_that_began_with_a_jump(self):
        room = watched().play(1).decelerate(40, 45).play(1, 95).decelerate(0, 0).play(70)
        assert room.audible == "low"

    def test_the_second_twins_deceleration_is_her_own(self):
        room = watched(twins=True).decelerate(40, 35, fetus=2).play(1, 140, 120).play(60)
        assert [(alarm.fetus, alarm.priority) for alarm in room.shown] == [(2, "medium"), (1, "low")]

    @pytest.mark.parametrize(
        ("conditions", "expected"),
        [
            (finding("pathological"), [("medium", 122), ("high", 242)]),
            (finding("sinusoidal"), [("medium", 122)]),
            (finding("pathological", fetus=2), [("low", 242)]),
            (finding("annunciator_failed"), [("medium", 61), ("low", 242)]),
        ],
    )
    def test_a_loss_during_an_alarm_for_the_heart(self, conditions, expected):
        assert losses(unsteady().play(2, 140, conditions=conditions).play(180, conditions=conditions)) == expected

    def test_that_alarm_counts_after_it_has_ended_unseen_but_not_after_a_recovery(self):
        sinking = [Condition("prolonged_deceleration", 1, 300, urgent=True)]
        assert losses(watched().play(2, 140, conditions=sinking).play(180)) == [("medium", 72), ("high", 192)]
        assert losses(watched().play(2, 140, conditions=sinking).play(30, 140).play(180)) == [("low", 102)]

    def test_an_alarm_that_begins_during_the_loss_counts(self):
        room = watched().play(30).play(30, conditions=finding("sinusoidal"))
        assert losses(room) == [("medium", 70)]


class TestOnTheMother:
    def test_it_sounds_rises_and_stays_until_the_signal_has_settled(self):
        room = watched().play(240, 123, 0, 128).play(200, 145, 0, 128)
        assert room.starts == [("maternal_coincidence", "low", 70), ("maternal_coincidence", "medium", 250)]
        assert (room.alarms[1].end_s, room.alarms[1].text) == (445, ALARM_WORDS["maternal_coincidence"].text)

    def test_a_rate_that_is_only_near_hers_does_not(self):
        assert watched().play(70, 122.75, 0, 128).alarms == []

    def test_an_unsteady_signal_gets_until_the_medium_alarm(self):
        assert unsteady().play(240, 128, 0, 128).starts == [("maternal_coincidence", "medium", 300)]

    @pytest.mark.parametrize("twin", [1, 2])
    def test_the_engines_verdict_counts(self, twin):
        room = watched(twins=True)
        room.found.false_signal = (twin == 1, twin == 2)
        assert named(room.play(60, 140, 152)) == [("maternal_coincidence", twin)]

    @pytest.mark.parametrize("mother_bpm", [0, 100])
    def test_a_normal_rate_clears_a_short_doubt(self, mother_bpm):
        room = watched().play(20, 100, 0, 100).play(10, 140, 0, mother_bpm)
        assert (room.seconds_to_sound(99), named(room)) == (60, [("signal_lost", 1)])
        assert "mother" not in room.play(1, 140, 0, mother_bpm).play(1).shown[0].text

    def test_the_monitors_own_flag_counts(self):
        assert watched().seconds_to_sound(99, 140, coincidence=True) == 60

    def test_a_pulse_that_comes_seldom_counts_between_readings(self):
        room = watched().play(120, 128, 0, 128).play(120, 133)
        assert room.starts == [("maternal_coincidence", "low", 70), ("maternal_coincidence", "medium", 250)]
        assert room.play(780, 133).shown[0].text != NOT_STEADY
        assert room.play(10, 133).shown[0].text == NOT_STEADY

    def test_an_old_pulse_neither_starts_a_doubt_nor_keeps_one_about_another_rate(self):
        assert watched().play(1, 140, 0, 128).play(70, 128).alarms == []
        assert watched().play(30, 128, 0, 128).play(70, 134).alarms == []

    def test_a_low_rate_that_stays_on_hers_is_high_after_ten_minutes(self):
        room = watched().play(20).play(580, 92, 0, 92)
        assert losses(room) == [("low", 70), ("medium", 250), ("high", 610)]

    def test_one_that_was_seen_to_fall_there_is_high_after_five(self):
        room = watched().play(1, 100, 0, 92).play(299, 92, 0, 92)
        assert losses(room) == [("low", 71), ("medium", 190), ("high", 310)]
        assert room.shown[0].text == ALARM_WORDS["maternal_coincidence"].text

    def test_not_while_the_other_channel_has_the_fetus(self):
        assert watched().play(610, 140, 92, 92).audible == "medium"

    def test_a_loss_that_follows_is_the_same_alarm_in_other_words(self):
        room = watched().play(60, 128, 0, 128).play(59, 0, 0, 128)
        assert room.shown[0].text == ALARM_WORDS["maternal_coincidence"].text
        assert (room.play(1, 0, 0, 128).shown[0].text, len(room.alarms)) == ("Fetal signal lost", 1)


class TestTwinsOnOneHeart:
    @pytest.mark.parametrize(
        ("apart_bpm", "flag", "expected"),
        [(2, False, {"twin_coincidence"}), (3, False, set()), (5, True, {"twin_coincidence"})],
    )
    def test_alike_rates(self, apart_bpm, flag, expected):
        room = watched(twins=True).play(90, 140, 140 + apart_bpm, coincidence=flag)
        assert {alarm.id for alarm in room.alarms} == expected

    def test_a_flag_on_twins_that_are_apart_means_the_mother(self):
        room = watched(twins=True).play(60, 140, 146, coincidence=True)
        assert named(room) == [("maternal_coincidence", 1), ("maternal_coincidence", 2)]

    def test_a_gap_is_no_parting(self):
        room = watched(twins=True).play(50, 140, 140).play(40, 140, 0)
        assert [(alarm.id, alarm.fetus, alarm.onset_s) for alarm in room.alarms] == [("twin_coincidence", None, 10)]

    def test_it_does_not_remind_as_they_part(self):
        room = watched(twins=True).play(90, 140, 140).acknowledge().play(295, 140, 140)
        assert room.play(9, 140, 160).audible is None

    def test_twins_are_watched_before_the_engine_has_findings(self):
        room = watched(twins=True)
        room.found.fetuses.clear()
        assert named(room.play(60, 140, 0)) == [("signal_lost", 2)]

    def test_one_fetus_may_be_on_both_channels(self):
        assert Room().play(100, 140, 140).alarms == []


class TestTransducer:
    @pytest.mark.parametrize("channels", [(UNPLUGGED, UNPLUGGED), (INOPERATIVE, 0), (0, INOPERATIVE)])
    def test_it_is_one_alarm(self, channels):
        room = watched().play(70, *channels)
        assert (room.starts, room.shown[0].fetus) == ([("transducer_off", "medium", 20)], 1)

    def test_an_unused_channel_is_not_off(self):
        assert watched().play(20, 0, UNPLUGGED).play(20, 140, INOPERATIVE).alarms == []

    @pytest.mark.parametrize("twin", [1, 2])
    def test_for_each_twin(self, twin):
        assert named(watched(twins=True).play(10, *[UNPLUGGED, 150][:: 3 - 2 * twin])) == [("transducer_off", twin)]

    def test_plugged_in_again_with_no_heart_is_a_lost_signal_that_reminds(self):
        room = watched().play(40, UNPLUGGED, UNPLUGGED).acknowledge()
        assert (room.seconds_to_sound(99), named(room)) == (20, [("signal_lost", 1)])
        assert room.acknowledge().seconds_to_sound(999) == 300

    def test_it_replaces_a_lost_signal_without_a_break(self):
        room = unsteady().play(180).play(20, UNPLUGGED, UNPLUGGED)
        assert [(alarm.start_s, alarm.end_s) for alarm in room.alarms] == [(240, 255), (250, None)]


class TestLink:
    def test_a_dead_link_is_one_alarm_that_gives_the_cause_and_reminds(self):
        room = watched()
        room.pipeline.channels.link_problem = "No such port."
        (alarm,) = room.cut_link(70).acknowledge().alarms
        assert (alarm.id, alarm.fetus, alarm.priority, alarm.start_s) == ("link_lost", None, "medium", 15)
        assert alarm.check.endswith("(No such port)")
        assert (room.cut_link(299).audible, room.cut_link(1).audible) == (None, "medium")

    def test_it_keeps_its_cause_while_the_link_tries_again_and_not_for_the_next_time(self):
        room = watched()
        room.pipeline.channels.link_problem = "Unplugged."
        room.cut_link(6).pipeline.channels.link_problem = ""
        room.cut_link(3).play(20, 140).cut_link(5)
        assert [alarm.check.removeprefix(ALARM_WORDS["link_lost"].check) for alarm in room.alarms] == [
            " (Unplugged)",
            "",
        ]

    def test_one_good_second_does_not_clear_it(self):
        room = watched().cut_link(9)
        for _ in range(10):
            room.play(1, 140).cut_link(4)
        assert [alarm.end_s for alarm in room.alarms] == [None]

    def test_its_return_ends_it_and_raises_nothing_else(self):
        assert [alarm.end_s for alarm in watched().cut_link(100).play(20, 140).alarms] == [115]

    def test_a_line_that_always_stutters_hides_no_lost_signal(self):
        room = watched().cut_link(4)
        for _ in range(20):
            room.play(1).cut_link(2)
        assert named(room) == [("signal_lost", 1)]

    def test_the_boxs_own_outage_is_not_the_lines(self):
        room = watched()
        for _ in range(9):
            room.pipeline.detect(GAP)
        room.pipeline.channels.forget_silence()
        assert (room.cut_link(4).audible, room.cut_link(1).audible) == (None, "medium")


class TestStandby:
    def test_an_empty_bed_raises_only_a_low_alarm_for_a_dead_link(self):
        room = Room().play(70, UNPLUGGED, UNPLUGGED).cut_link(5)
        assert (room.starts, room.pipeline.channels.quiet_s) == ([("link_lost", "low", 75)], 75)
        assert room.shown[0].check == ALARM_WORDS["link_lost"].check

    @pytest.mark.parametrize("rates", [(140, 0, 0), (0, 140, 0), (0, 0, 80)])
    def test_five_seconds_of_any_heart_are_a_patient(self, rates):
        room = Room().play(3)
        assert (room.play(4, *rates).state.standby, room.play(1, *rates).state.standby) == (True, False)
        assert room.pipeline.channels.quiet_s == 0

    @pytest.mark.parametrize(("kind", "standby"), [("contraction", False), ("false_signal", True)])
    def test_so_is_a_contraction(self, kind, standby):
        room = Room()
        room.found.final = (Event(kind, None, 0, 60),)
        assert room.play(1).state.standby == standby

    def test_after_a_birth_only_a_fetus_is(self):
        room = Room()
        room.pipeline.channels.await_fetus()
        room.found.final = (Event("contraction", None, 0, 60),)
        assert (room.play(70, 0, 0, 80).alarms, room.state.standby) == ([], True)
        assert not room.play(5, 140).state.standby


class TestMonitoringPause:
    @staticmethod
    def paused(room, duration_s=120):
        return room.command(room.pipeline.pause_monitoring, duration_s)

    def test_it_holds_back_the_loss_and_then_sounds_medium_and_reminds(self):
        room = self.paused(watched(), 100)
        assert (room.seconds_to_sound(999), room.audible, room.shown[0].text) == (100, "medium", PAUSE_OVER)
        assert (named(room), room.acknowledge().seconds_to_sound(999)) == ([("signal_lost", 1)], 300)
        assert room.play(9, 140).play(5).play(20, 140).alarms[0].end_s == 439

    def test_even_a_short_pause_on_an_unsteady_signal_or_an_empty_bed(self):
        assert self.paused(unsteady(), 60).seconds_to_sound(999) == 60
        assert self.paused(Room(), 60).seconds_to_sound(999) == 60

    def test_a_dead_link_and_an_unplugged_transducer_keep_their_own_alarms(self):
        assert self.paused(watched()).cut_link(120).starts == [("link_lost", "medium", 130)]
        assert self.paused(watched()).play(120, UNPLUGGED, UNPLUGGED).starts == [("transducer_off", "medium", 130)]

    @pytest.mark.parametrize(("away_s", "back_s", "left_s"), [(10, 10, 0), (9, 10, 101), (10, 9, 101), (0, 30, 90)])
    def test_it_ends_when_a_rate_has_gone_and_returned(self, away_s, back_s, left_s):
        assert self.paused(watched()).play(away_s).play(back_s, 140).state.monitoring_pause_s == left_s

    def test_its_alarm_does_not_remind_as_the_rate_comes_back(self):
        room = self.paused(watched(), 20).play(20).acknowledge().play(295)
        assert room.play(9, 140).audible is None

    def test_an_earlier_pause_leaves_nothing_behind(self):
        room = self.paused(self.paused(watched(), 20).play(20).play(5, 140), 60)
        assert room.play(30, 140).state.monitoring_pause_s == 30

    def test_one_that_runs_out_on_a_rate_or_is_ended_leaves_the_usual_delay(self):
        assert self.paused(watched(), 20).play(20, 140).seconds_to_sound(99) == 60
        room = self.paused(watched()).play(20)
        assert room.command(room.pipeline.resume_monitoring).seconds_to_sound(99) == 40

    def test_it_never_holds_back_a_rate_or_a_fall_that_ends_in_silence(self):
        assert self.paused(watched()).seconds_to_sound(99, 70) == 80
        assert self.paused(watched()).seconds_to_sound(99, 128, 0, 128) == 60
        assert self.paused(watched()).play(30, 90).seconds_to_sound(99) == 60
