"""What the record is told. python-hl7 parses every message here, and hl7apy checks its structure strictly."""

import hl7
import pytest
from hl7apy.consts import VALIDATION_LEVEL
from hl7apy.parser import parse_message
from msgspec.structs import replace

from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.settings import BoxSettings, Hl7Settings, Settings
from ctg_edge.domain.state import Patient, Remark, State
from ctg_edge.uplink.hl7.reporter import Reporter
from tests.uplink.receiver import phase, values
from tests.uplink.room import ANNA, FALL, STARTED_UNIX, Room, second

SETTINGS = Settings(box=BoxSettings("Room 3"), hl7=Hl7Settings(unit="Labour", facility="St Anne"))
FETAL_RATE, BASELINE, MATERNAL_RATE = "55283-6", "251670001", "8867-4"
STANDING, INACTIVATION, PRIORITY = "68482", "68483", "68484"


def check_structure(message):
    # hl7apy knows no ORU_R40, whose segments are those of ORU_R01.
    text = str(message).replace("ORU_R40", "ORU_R01")
    assert parse_message(text, validation_level=VALIDATION_LEVEL.STRICT, find_groups=True).validate()
    for row in message.segments("OBX"):
        if str(row[2]) == "NM" and str(row[5]):
            float(str(row[5]))  # hl7apy lets text pass for a number.


@pytest.fixture
def sent():
    messages = []
    yield messages
    for message in messages[:6]:
        check_structure(message)


def reporter_of(sent, standing=()):
    return Reporter(SETTINGS, lambda message: sent.append(hl7.parse(message.decode())), standing)


@pytest.fixture
def room(sent):
    return Room(reporter_of(sent), patient=ANNA)


def story(sent):
    return [(phase(each), *values(each, STANDING), *values(each, INACTIVATION)) for each in sent if phase(each)]


def test_a_minute_goes_out_with_its_class_under_her_name_and_bed(room, sent):
    room.play(30, second(130))
    room.play(15, second(0, mhr=0))
    room.play(15, second(160))
    assert not sent
    room.follower.add_entry(Minute(60, 1, baseline=135, variability=8.25, category="suspicious"))
    room.set()
    [message] = sent
    assert str(message.segment("MSH")[9]) == "ORU^R01^ORU_R01"
    assert (message["MSH.11"], message["MSH.12"]) == ("P", "2.6")
    assert str(message.segment("PID")) == "PID|||H-123^^^St Anne^PI||Anna Berg^^^^^^L"
    assert str(message.segment("PV1")) == "PV1||I|Labour^^Room 3^St Anne"
    assert (message["OBR.7"], message["OBR.8"]) == ("20270115080000+0000", "20270115080100+0000")
    expected = {FETAL_RATE: "140", "signal_share": "75", BASELINE: "135", MATERNAL_RATE: "80", "toco": "20"}
    assert {code: values(message, code) for code in expected} == {code: [each] for code, each in expected.items()}
    assert values(message, "class") == ["FIGO suspicious"]


def test_every_minute_goes_out_once_without_an_analysis_and_however_the_seconds_are_batched(room, sent):
    room.play(250, publishing=False)
    room.play(55)
    assert [message["OBR.7"][10:12] for message in sent] == ["00", "01", "02", "03", "04"]


def test_a_rate_that_is_lost_or_taken_for_the_mothers_is_not_sent(room, sent):
    room.play(60, second(0, mhr=0))
    room.set(false_signal=(True, False))
    room.play(30, second(80))
    room.set(false_signal=(False, False))
    room.follower.add_entry(Event("false_signal", 1, 90, 120, known_s=120))
    room.play(33, second(80))
    assert [values(message, FETAL_RATE) for message in sent] == [[], []]
    assert [values(message, "signal_share") for message in sent] == [["0"], ["0"]]


@pytest.mark.parametrize(("patient", "mhr", "minutes"), [(Patient(), 0, 0), (Patient(), 80, 2), (ANNA, 0, 2)])
def test_an_empty_bed_sends_no_minutes(room, sent, patient, mhr, minutes):
    room.set(standby=True, patient=patient)
    room.play(123, second(0, mhr=mhr))
    assert len(sent) == minutes


def test_twins_are_two_channels(room, sent):
    room.set(twins=True)
    room.play(63, second(130, fhr2=150))
    rows = [row for row in sent[0].segments("OBX") if str(row[3]).startswith(FETAL_RATE)]
    assert [(str(row[4]), str(row[5])) for row in rows] == [("1.1.1.1", "130"), ("1.1.2.1", "150")]


def test_a_synthetic_case_is_marked_in_every_message(room, sent):
    room.begin("case-2", synthetic=True)
    room.alarm(FALL, shown=[FALL])
    room.play(63)
    assert [message["MSH.11"] for message in sent] == ["D", "D"]


def test_names_and_notes_cannot_break_out_of_their_fields(room, sent):
    text = "O'Néil|a^b~c\\d&e\rOBX|9\n\x1c\x0bend"
    room.follower.add_entry(Remark(0, "note", text))
    room.set(patient=Patient(text, text))
    [message] = sent
    assert [str(segment[0]) for segment in message] == ["MSH", "PID", "PV1", "OBR", "OBX", "OBX", "OBX"]
    assert message["PID.5"] == message["PID.3"] == message["OBX3.5"] == "O'Néil|a^b~c\\d&e OBX|9 end"


def test_the_mothers_readings_go_out_at_once_and_the_boxs_own_remarks_never(room, sent):
    pressure = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "mean_mmhg": 93, "pulse_bpm": None}
    for data in (pressure, {"percent": 97.5, "pulse_bpm": 88}, {"celsius": 37.24}):
        room.follower.add_entry(Remark(0, "maternal", "", data))
    room.follower.add_entry(Remark(0, "setup", "ctg-edge"))
    room.set()
    rows = [row for message in sent for row in message.segments("OBX") if str(row[2]) == "NM"]
    assert len(sent) == 3
    assert {str(row[3])[:6]: str(row[5]) for row in rows} == {
        "150021": "120", "150022": "80", "150023": "93", "150456": "97.5", "149530": "88", "150344": "37.2",
    }  # fmt: skip


def test_an_alarm_starts_escalates_latches_and_is_reset_under_one_name(room, sent):
    room.play(10, second(70))
    medium = replace(FALL, start_s=10)
    room.alarm(medium, shown=[medium])
    room.set(audio_pause_s=120)
    room.play(10, second(70))
    high = replace(FALL, priority=Priority.HIGH, start_s=20)
    room.state = replace(room.state, audio_pause_s=0)
    room.alarm(replace(medium, end_s=20), high, shown=[high])
    room.play(10)
    latched = replace(high, end_s=30)
    room.alarm(latched, shown=[latched])
    room.alarm(replace(latched, acknowledged_s=30), shown=[])
    room.set()
    assert story(sent) == [
        ("start", "active", "enabled"),
        ("update", "active", "audio-paused"),
        ("escalate", "active", "enabled"),
        ("update", "latched", "enabled"),
        ("reset", "inactive", "alert-acknowledged"),
    ]
    assert [values(message, PRIORITY)[0] for message in sent] == ["PM", "PM", "PH", "PH", "PH"]
    first = sent[0]
    assert (str(first.segment("MSH")[9]), first["OBX2.14"]) == ("ORU^R40^ORU_R40", "20270115080010+0000")
    assert [str(row[4]) for row in first.segments("OBX")[1:]] == [f"1.1.1.1.{facet}" for facet in range(1, 8)]
    assert (values(first, "196670"), values(first, FETAL_RATE)) == ([FALL.text], ["70"])
    assert {message["OBR.29.1.2.1"] for message in sent[1:]} == {first["OBR.3"]}
    assert len({message["OBR.3"] for message in sent}) == len(sent)


def test_an_alarm_that_came_and_went_between_two_states_is_not_missed(room, sent):
    room.alarm(FALL, replace(FALL, acknowledged_s=0), replace(FALL, acknowledged_s=0, end_s=5), shown=[])
    assert [each[0] for each in story(sent)] == ["start", "update", "end"]


@pytest.mark.parametrize("fetus", [None, 2])
@pytest.mark.parametrize("name", ["tachysystole", "high_rate", "transducer_off", "link_lost"])
def test_each_kind_of_alarm_is_seven_rows_and_names_itself(room, sent, name, fetus):
    alarm = Alarm(name, RULES[name].kind, Priority.LOW, fetus, 0, text="Its text", also=("Another",))
    room.alarm(alarm, shown=[alarm])
    [message] = sent
    assert len(message.segments("OBX")) == 1 + 7
    assert f"{name}^" in str(message) and "Its text; Another" in str(message)
    assert values(message, "68485") == ["ST" if alarm.kind == "technical" else "SP"]


def test_an_alarm_with_no_case_is_reported_and_ended(sent):
    reporter = reporter_of(sent)
    reporter.publish(State(alarms=(Alarm("link_lost", "technical", Priority.LOW, None, 0),)))
    Room(reporter, patient=ANNA).set()
    assert [(phase(message), message["PID.3"]) for message in sent] == [("start", "no-patient"), ("end", "no-patient")]


def test_after_a_restart_an_alarm_is_continued_or_ended_and_never_started_twice(room, sent):
    other = replace(FALL, id="high_rate")
    room.alarm(FALL, other, shown=[FALL, other])
    room.follower = reporter_of(sent, room.follower.alerts.standing)
    room.alarm(FALL, shown=[FALL])
    room.set()
    assert [phase(message) for message in sent] == ["start", "start", "continue", "end"]
    assert [message["OBR.29.1.2.1"] for message in sent[2:]] == [message["OBR.3"] for message in sent[:2]]


def in_doubt(room, sent):
    room.play(63)
    room.state = replace(room.state, t_s=2400, ask_same_patient=True, break_end_s=2400)
    room.play(63, second(150))
    room.follower.add_entry(Remark(2463, "note", "Epidural"))
    room.alarm(FALL, shown=[FALL])
    doubted = sent[1:]
    sent.clear()
    return doubted


def test_nothing_that_names_her_goes_with_a_stretch_that_the_box_asks_about(room, sent):
    doubted = in_doubt(room, sent)
    assert any(values(message, FETAL_RATE) == ["150"] for message in doubted) and any(map(phase, doubted))
    for message in doubted:
        assert not any(word in str(message) for word in (ANNA.name, ANNA.identifier, "case-1"))
        assert message["PID.3"].startswith("unconfirmed-")


def test_the_stretch_is_sent_again_as_hers_once_she_is_the_same_patient(room, sent):
    doubted = [message for message in in_doubt(room, sent) if not phase(message)]
    room.set(ask_same_patient=False, break_end_s=None)
    assert [(each["PID.3"], each["OBR.7"]) for each in sent] == [("H-123", each["OBR.7"]) for each in doubted]


def test_the_stretch_is_never_hers_once_it_is_a_new_patient(room, sent):
    in_doubt(room, sent)
    room.follower.close_case(2400)
    room.begin("case-2", STARTED_UNIX + 2400)
    room.play(63, second(150), publishing=False)
    room.set()
    assert [phase(message) for message in sent] == ["end", None]
    assert (sent[1]["PID.3"], sent[1]["OBR.7"]) == ("case-2", "20270115084000+0000")
    assert not any(ANNA.identifier in str(message) for message in sent)


def test_a_rate_taken_for_the_mothers_is_left_out_of_a_stretch_that_moves_too(room, sent):
    room.state = replace(room.state, t_s=2400, ask_same_patient=True, false_signal=(True, False))
    room.play(30, second(80))
    room.state = replace(room.state, false_signal=(False, False))
    room.play(33, second(150))
    room.follower.close_case(2400)
    room.begin("case-2", STARTED_UNIX + 2400)
    room.play(30, second(80), publishing=False)
    room.play(33, second(150), publishing=False)
    room.set()
    assert (sent[-1]["PID.3"], values(sent[-1], FETAL_RATE)) == ("case-2", ["150"])


def in_a_long_break(room, sent):
    """A cuff, a note, the toco and an alarm, and no heart yet."""
    room.state = replace(room.state, t_s=2400, break_start_s=2400)
    room.follower.add_entry(Remark(2400, "maternal", "", {"systolic_mmhg": 170, "diastolic_mmhg": 110}))
    room.follower.add_entry(Remark(2400, "note", "Admitted"))
    room.play(63, second(0, mhr=0))
    lost = Alarm("link_lost", "technical", Priority.LOW, None, 2463)
    room.alarm(lost, shown=[lost])
    doubted = sent[:]
    sent.clear()
    return doubted


def test_what_comes_in_a_long_break_before_any_heart_is_not_sent_as_hers(room, sent):
    doubted = in_a_long_break(room, sent)
    assert [values(each, "150021") + values(each, "note") + values(each, "toco") for each in doubted] == [
        ["170"], ["Admitted"], ["20"], [],
    ]  # fmt: skip
    room.set(break_start_s=None, ask_same_patient=True, break_end_s=2463)
    room.follower.close_case(2463)
    for message in doubted + sent:
        assert not any(word in str(message) for word in (ANNA.name, ANNA.identifier, "case-1"))


def test_what_came_in_a_long_break_is_sent_again_once_she_is_the_same_patient(room, sent):
    doubted = [message for message in in_a_long_break(room, sent) if not phase(message)]
    room.set(break_start_s=None, ask_same_patient=True, break_end_s=2463)
    assert not sent
    room.set(ask_same_patient=False, break_end_s=None)
    assert [(each["PID.3"], each["OBR.7"]) for each in sent] == [("H-123", each["OBR.7"]) for each in doubted]


def test_trace_from_before_a_long_break_is_hers_however_late_it_is_reported(room, sent):
    room.play(60, publishing=False)
    room.set(t_s=1900, break_start_s=1860)
    assert [each["PID.3"] for each in sent] == ["H-123"]


def test_an_alarm_that_began_as_hers_ends_as_hers_without_the_next_womans_rate(room, sent):
    room.alarm(FALL, shown=[FALL])
    room.state = replace(room.state, t_s=2400, ask_same_patient=True, break_end_s=2400)
    room.play(10, second(150))
    room.alarm(replace(FALL, end_s=2410), shown=[])
    assert [(phase(each), each["PID.3"]) for each in sent] == [("start", "H-123"), ("end", "H-123")]
    assert values(sent[1], FETAL_RATE) == [""]


def test_a_reading_that_the_monitor_repeats_each_second_goes_out_once_a_minute(room, sent):
    for t_s in range(120):
        room.follower.add_entry(Remark(t_s, "maternal", "", {"percent": 97 - t_s // 60}))
        room.follower.add_entry(Remark(t_s, "maternal", "", {"celsius": 37}))
    for t_s in (100, 110):
        room.follower.add_entry(Remark(t_s, "maternal", "", {"systolic_mmhg": t_s}))
    room.set()
    found = [[value for each in sent for value in values(each, code)] for code in ("150456", "150344", "150021")]
    assert found == [["97", "96"], ["37", "37"], ["100", "110"]]


def test_what_was_sent_as_hers_and_then_moves_to_another_case_is_withdrawn(room, sent):
    room.play(190)
    room.follower.close_case(100)
    last = sent[-1]
    assert values(last, "withdrawn") and last["PID.3"] == "H-123"
    assert (last["OBR.7"][8:14], last["OBR.8"][8:14]) == ("080140", "080300")


def test_the_end_of_a_case_sends_its_last_part_minute_and_ends_its_alarms(room, sent):
    room.alarm(FALL, shown=[FALL])
    room.play(20)
    room.follower.close_case(20)
    assert [(phase(each), each["PID.3"]) for each in sent] == [("start", "H-123"), (None, "H-123"), ("end", "H-123")]
    assert sent[1]["OBR.8"] == "20270115080020+0000"
