"""What the ward believes, on a clock that the test turns."""

import zlib

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.state import Rates
from ctg_edge.uplink.mqtt.payloads import ROW, SHEET_S, SHEETS, Bulletin, CaseLabel, Presence, Sheet, bed_key
from ctg_edge.ward.board import Board
from ctg_edge.ward.roster import Roster
from tests.uplink.room import FALL

encode = msgspec.json.encode
BULLETIN = Bulletin("A", "box", 0, CaseLabel("case", 0), 0, (), rates=Rates(140), standby=False)
SHEET = Sheet("case", 0, zlib.compress(bytes(SHEET_S * ROW.size)))
HIGH_FALL = replace(FALL, priority=Priority.HIGH)


class Ward:
    def __init__(self, roster=None, connected=True):
        self.now = 1000.0
        self.board = Board(roster or Roster(), clock=lambda: self.now)
        if connected:
            self.board.connected()

    def say(self, retained=False, **changes):
        bulletin = replace(BULLETIN, **{"sent_s": self.now - 900, **changes})
        self.board.take(f"ctg/{bed_key(bulletin.bed)}/state", encode(bulletin), retained)

    def view(self, key="a"):
        return next(view for view in self.board.views() if view["key"] == key)

    def summary(self, key="a"):
        view = self.view(key)
        return view["online"], *(alarm.id for alarm in view["alarms"])


@pytest.fixture
def ward():
    return Ward()


def test_a_bed_that_goes_quiet_alarms_well_within_10_s_and_shows_nothing_as_live(ward):
    ward.say(alarms=(FALL,), audible=Priority.MEDIUM)
    ward.now += 5
    assert ward.summary() == (True, "bradycardia") and ward.view()["rates"].fhr1 == 140
    ward.now += 2
    view = ward.view()
    assert ward.summary() == (False, "bed_silent")
    assert (view["rates"], view["minutes"], view["last_alarms"], view["audible"]) == (None, None, (FALL,), "medium")
    ward.say()
    assert ward.summary() == (True,)


@pytest.mark.parametrize(
    ("last", "priority"),
    [({}, "medium"), ({"alarms": (HIGH_FALL,)}, "high"), ({"standby": True}, "low")],
)
def test_losing_sight_of_a_bed_never_makes_it_quieter(ward, last, priority):
    ward.say(**last)
    ward.board.take("ctg/a/presence", encode(Presence("A", False)), False)
    assert (ward.view()["priority"], ward.view()["audible"]) == (priority, priority)


def test_what_the_broker_retained_names_a_bed_but_never_looks_live(ward):
    ward.board.take("ctg/a/presence", encode(Presence("A", True)), True)
    ward.say(retained=True)
    assert ward.summary() == (False,)
    ward.now += 7
    assert ward.summary() == (False, "bed_silent")


def test_messages_that_come_late_are_no_sign_of_life(ward):
    ward.say(sent_s=0)
    ward.now += 30
    for sent_s in range(1, 20):
        ward.now += 1
        ward.say(sent_s=sent_s)
        assert ward.summary() == (False, "bed_silent")
    ward.say(sent_s=49)
    assert ward.summary() == (True,)


def test_a_bed_whose_clock_runs_slow_stays_online(ward):
    for second in range(10_000):
        ward.now += 1
        ward.say(sent_s=second * 0.999)
    assert ward.summary() == (True,)


def test_a_lost_broker_and_one_never_reached_are_alarms_on_every_bed(ward):
    ward.say()
    ward.board.broker_problem = "no answer"
    assert ward.summary() == (False, "broker_lost")
    ward = Ward(Roster({"a": "A"}), connected=False)
    ward.now += 7
    assert ward.summary() == (False, "broker_lost")


def test_two_boxes_with_one_name_are_an_alarm_and_a_restart_is_not(ward):
    ward.say(sender="one", alarms=(HIGH_FALL,))
    ward.say(sender="two")
    assert ward.summary() == (True,)
    ward.say(sender="one", alarms=(HIGH_FALL,))
    ward.say(sender="two")
    assert ward.summary() == (False, "bed_name_shared")
    assert (ward.view()["strip"], ward.view()["priority"]) == (None, "high")


@pytest.mark.parametrize(
    ("topic", "payload"),
    [
        ("state", b""),
        ("state", b"\xff\xfe"),
        ("state", b'{"x":' + b"[" * 30_000),
        ("state", encode(BULLETIN) + b" " * 40_000),
        ("state", encode(replace(BULLETIN, bed="B", alarms=(FALL,)))),
        ("state", encode(replace(BULLETIN, t_s=10**15))),
        ("state", encode(replace(BULLETIN, case=CaseLabel("case", 1e300)))),
        ("presence", encode(Presence("B", False))),
        ("sheet/0", encode(replace(SHEET, rows=b"not zlib"))),
        ("sheet/0", encode(replace(SHEET, rows=zlib.compress(bytes(10**7))))),
    ],
    ids=range(10),
)
def test_a_malformed_or_oversized_message_marks_only_its_own_bed(ward, topic, payload):
    ward.say(alarms=(FALL,))
    ward.say(bed="B")
    ward.board.take(f"ctg/a/{topic}", payload, False)
    assert (ward.summary("a"), ward.summary("b")) == ((True, "bradycardia", "bed_unreadable"), (True,))
    ward.now += 11
    ward.say()
    assert ward.summary() == (True,)


@given(
    st.sampled_from(Bulletin.__struct_fields__),
    st.none() | st.integers() | st.floats() | st.text() | st.lists(st.none()),
)
def test_no_value_in_any_field_keeps_the_other_beds_from_being_shown(field, value):
    ward = Ward()
    ward.say()
    ward.say(bed="B")
    ward.board.take("ctg/a/state", encode(msgspec.to_builtins(BULLETIN) | {field: value}), False)
    assert ward.summary("b") == (True,) and encode(ward.board.views())


def test_a_strip_holds_only_the_present_case_and_only_12_hours(ward):
    ward.say()
    for sheet in (
        SHEET,
        replace(SHEET, index=1, case="earlier"),
        replace(SHEET, index=2),
        replace(SHEET, index=2 + SHEETS),
    ):
        ward.board.take("ctg/a/sheet/0", encode(sheet), True)
    assert [index for index in range(200) if ward.board.sheet("a", index)] == [0, 2 + SHEETS]
    ward.say(case=CaseLabel("next", 0))
    assert ward.board.sheet("a", 0) is None


def test_a_fall_is_more_urgent_than_a_pattern_and_an_unanswered_alarm_than_an_answered_one(ward):
    alarms = [HIGH_FALL, FALL, replace(FALL, id="late_decelerations"), replace(FALL, acknowledged_s=1)]
    for name, alarm in zip("ABCD", alarms, strict=True):
        ward.say(bed=name, alarms=(alarm,))
    urgencies = [view["urgency"] for view in ward.board.views()]
    assert urgencies == sorted(set(urgencies), reverse=True)


def test_a_viewer_is_told_only_of_beds_that_changed_and_silence_is_a_change(ward):
    seen = {}
    ward.say(bed="Room 10")
    ward.say(bed="Room 2")
    assert [view["bed"] for view in ward.board.views(seen)] == ["Room 2", "Room 10"]
    assert not ward.board.views(seen)
    ward.now += 7
    assert len(ward.board.views(seen)) == 2


def test_a_forgotten_bed_comes_back_only_by_speaking():
    ward = Ward(Roster(forgotten={"a"}))
    ward.board.take("ctg/a/presence", encode(Presence("A", False)), True)
    assert not ward.board.views()
    ward.say()
    assert ward.board.roster() == Roster({"a": "A"})
