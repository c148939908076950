"""The rate alarms, from the raw channels."""

import pytest

from ctg_edge.domain.state import Limits
from ctg_edge.domain.trace import Channel, Source
from ctg_edge.words.alarms import ALARM_WORDS, MAY_BE_MATERNAL
from tests.alarms.room import Room

UNDER_80 = ALARM_WORDS["bradycardia"].text


def named(room):
    return [(alarm.id, alarm.fetus) for alarm in room.shown]


@pytest.mark.parametrize(
    ("bpm", "name", "delay_s"), [(79.75, "bradycardia", 80), (80, "low_rate", 240), (160.25, "high_rate", 600)]
)
def test_a_rate_beyond_a_limit_sounds_after_its_delay(bpm, name, delay_s):
    room = Room().play(10, 140)
    assert room.seconds_to_sound(700, bpm) == delay_s
    assert [(alarm.id, alarm.fetus, alarm.onset_s) for alarm in room.shown] == [(name, 1, 10)]


@pytest.mark.parametrize(("bpm", "alarms"), [(110, 0), (109.75, 1), (160, 0), (160.25, 1)])
def test_a_rate_at_a_limit_is_within_it(bpm, alarms):
    assert len(Room(delays_s={"low_rate": 10, "high_rate": 10}).play(10, bpm).alarms) == alarms


def test_the_limits_can_be_changed_for_a_case():
    room = Room(delays_s={"low_rate": 10})
    room.pipeline.channels.limits = Limits(120, 160)
    assert room.seconds_to_sound(20, 115) == 10


def test_a_deceleration_does_not_hide_a_tachycardia():
    assert Room(delays_s={"high_rate": 200}).play(150, 170).play(20, 140).seconds_to_sound(99, 170) == 70


def test_the_onset_is_when_the_fall_began_however_long_a_gap_held_the_clock():
    room = Room().play(10, 140).play(10, 70).play(100, 0).play(10, 70)
    assert (room.shown[0].id, room.shown[0].onset_s) == ("bradycardia", 10)


def test_a_low_rate_reminds():
    assert Room().play(240, 104).acknowledge().seconds_to_sound(400, 104) == 300


@pytest.mark.parametrize("rates", [(104,), (104, 0, 104)])
def test_nothing_sounds_on_a_rate_that_is_just_back(rates):
    room = Room().play(245, *rates).acknowledge().play(295, *rates)
    assert room.play(9, 131).audible is None


def test_an_alarm_ends_half_a_minute_after_recovery():
    assert Room().play(90, 70).play(40, 120).alarms[0].end_s == 120


class TestTheMother:
    def test_the_words_follow_a_fall_away_from_her(self):
        room = Room().play(85, 76, 0, 76)
        assert room.shown[0].text == MAY_BE_MATERNAL.text
        assert room.play(14, 50, 0, 76).shown[0].text == MAY_BE_MATERNAL.text
        assert room.play(1, 50, 0, 76).shown[0].text == UNDER_80

    @pytest.mark.parametrize("order", [1, -1])
    def test_so_do_each_twins(self, order):
        room = Room(twins=True).play(85, *[76, 150][::order], 76)
        assert room.shown[0].text == MAY_BE_MATERNAL.text
        assert room.play(15, *[50, 150][::order], 76).shown[0].text == UNDER_80

    def test_the_second_twins_low_rate_names_her(self):
        room = Room(twins=True).play(220, 150, 95).play(20, 150, 95, 95)
        assert [(alarm.fetus, alarm.text) for alarm in room.shown] == [(2, MAY_BE_MATERNAL.text)]

    @pytest.mark.parametrize(("beside_s", "text"), [(14, UNDER_80), (15, MAY_BE_MATERNAL.text)])
    def test_a_fall_may_pass_through_her_rate(self, beside_s, text):
        assert Room().play(80, 60, 0, 80).play(beside_s, 75, 0, 80).shown[0].text == text

    def test_without_her_rate_a_low_one_stays_in_doubt_for_a_while(self):
        room = Room()
        room.found.false_signal = (True, False)
        room.play(50, 70)
        room.found.false_signal = (False, False)
        assert room.play(99, 70).shown[0].text == MAY_BE_MATERNAL.text
        assert room.play(1, 70).shown[0].text == UNDER_80

    @pytest.mark.parametrize(("bpm", "delay_s"), [(95, 240), (170, 600)])
    def test_her_alarm_stands_in_for_a_rate_alarm_that_is_due(self, bpm, delay_s):
        room = Room().play(delay_s - 60, bpm).play(60, bpm, 0, bpm)
        assert room.starts == [("maternal_coincidence", "medium", delay_s)]

    def test_a_brief_doubt_does_not_replace_it(self):
        assert Room().play(200, 95).play(40, 95, 0, 95).starts == [("low_rate", "medium", 240)]

    def test_a_doubt_about_half_of_all_that_was_seen_does(self):
        room = Room(delays_s={"low_rate": 40}).play(20, 95).play(20, 95, 0, 95)
        assert [(alarm.id, alarm.fetus, alarm.priority) for alarm in room.shown] == [
            ("maternal_coincidence", 1, "medium")
        ]

    def test_no_alarm_for_a_low_rate_begins_after_recovery(self):
        room = Room().play(250, 66, 0, 66).play(60, 131, 0, 66).play(1, 131)
        assert max(alarm.start_s for alarm in room.alarms if alarm.kind == "physiological") <= 250
        room = Room().play(250, 95, 0, 95).play(60, 131, 0, 95)
        assert [alarm.id for alarm in room.alarms] == ["maternal_coincidence"] * 2

    @pytest.mark.parametrize(("seen_to_fall", "priority"), [(True, "high"), (False, "medium")])
    def test_the_engines_deceleration_names_her_and_is_high_only_if_the_rate_was_seen_to_fall(
        self, seen_to_fall, priority
    ):
        room = Room().play(5, 140).play(1, 95 if seen_to_fall else 0).play(40, 95, 0, 95)
        room.decelerate(300, 45).play(1, 95, 0, 95)
        assert [(alarm.priority, alarm.text) for alarm in room.shown] == [(priority, MAY_BE_MATERNAL.text)]

    def test_the_engines_deceleration_within_the_limits_names_her_too(self):
        room = Room().play(20, 115, 0, 115).decelerate(180, 45).play(1, 115, 0, 115)
        assert room.shown[0].text == MAY_BE_MATERNAL.text

    def test_the_doubt_is_about_the_channel_that_shows_the_fall(self):
        assert Room(twins=True).play(80, 60, 120, 120).shown[0].text == UNDER_80
        assert Room(twins=True).play(80, 120, 60, 120).shown[0].text == UNDER_80
        assert Room().play(80, 60, 70, 70).shown[0].text == UNDER_80
        assert Room().play(80, 70, 140, 70).shown[0].text == MAY_BE_MATERNAL.text

    @pytest.mark.parametrize("source", [Source.MATERNAL_ECG, Source.MATERNAL_EXTERNAL])
    def test_a_channel_that_says_it_is_hers_is_no_fetus_and_gives_her_rate(self, source):
        hers = Channel((76.0,) * 4, source)
        assert Room().play(90, 140, hers).alarms == []
        assert Room().play(80, 76, hers).shown[0].text == MAY_BE_MATERNAL.text
        assert named(Room().play(60, hers)) == [("signal_lost", 1)]


class TestDoubling:
    @pytest.mark.parametrize(("bpm", "doubted"), [(129, False), (130, True), (150, True), (151, False)])
    def test_a_sudden_double_is_not_yet_a_recovery(self, bpm, doubted):
        assert Room().play(50, 70).play(25, bpm).seconds_to_sound(99, 70) == (5 if doubted else 80)

    def test_a_double_that_lasts_is(self):
        assert Room().play(50, 70).play(26, 140).seconds_to_sound(99, 70) == 80

    @pytest.mark.parametrize(("next_bpm", "wait_s"), [(160, 5), (161, 80), (100, 80)])
    def test_so_is_one_that_moves_on(self, next_bpm, wait_s):
        assert Room().play(50, 75).play(1, 150).play(24, next_bpm).seconds_to_sound(99, 75) == wait_s


class TestTwoChannels:
    @pytest.mark.parametrize("twin", [1, 2])
    def test_each_twin_has_her_own_alarm(self, twin):
        assert named(Room(twins=True).play(80, *[70, 150][:: 3 - 2 * twin])) == [("bradycardia", twin)]
        assert named(Room(twins=True).play(80, 70, 60)) == [("bradycardia", 1), ("bradycardia", 2)]

    def test_a_twin_never_stands_in_for_the_other(self):
        assert ("bradycardia", 2) not in named(Room(twins=True).play(80, 70, 0))

    @pytest.mark.parametrize(("first_bpm", "fetuses"), [(0, [1]), (140, [2]), (85, [1]), (100, [1])])
    def test_a_fall_on_the_second_channel_alone_is_a_twins_before_twins_are_known(self, first_bpm, fetuses):
        assert [alarm.fetus for alarm in Room().play(80, first_bpm, 70).shown] == fetuses

    def test_a_low_rate_that_is_not_under_80_is_not_reason_enough(self):
        assert named(Room(delays_s={"low_rate": 10}).play(10, 140, 100)) == [("low_rate", 1)]

    def test_one_fetus_keeps_its_clock_from_channel_to_channel(self):
        assert Room().play(15, 70, 0).play(50, 0, 70).seconds_to_sound(99, 70, 0) == 15

    @pytest.mark.parametrize(("other_s", "wait_s"), [(60, 1), (61, 80)])
    def test_a_normal_rate_on_the_other_channel_may_be_a_twins_for_a_minute(self, other_s, wait_s):
        assert Room().play(30, 70, 0).play(other_s, 0, 150).seconds_to_sound(99, 70, 0) == wait_s

    def test_a_channel_that_is_out_of_use_casts_no_doubt_on_later_recoveries(self):
        assert Room().play(5, 70, 0).play(20, 0, 70).play(10, 0, 120).seconds_to_sound(99, 0, 70) == 80

    @pytest.mark.parametrize(("apart_bpm", "ago_s", "wait_s"), [(16, 0, 20), (15, 0, 80), (16, 120, 80)])
    def test_channels_that_lately_disagreed_do_not_stand_in(self, apart_bpm, ago_s, wait_s):
        room = Room().play(1, 140, 140 + apart_bpm).play(ago_s, 140, 140).play(60, 0, 150)
        assert room.seconds_to_sound(99, 70, 0) == wait_s

    def test_a_twin_that_stood_in_is_disbelieved_once_both_are_heard(self):
        assert Room().play(40, 0, 150).seconds_to_sound(99, 70, 150) == 40
