"""The promises about alarms and about cases, through any order of traces, presses, breaks, boots and kills."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from ctg_edge.domain.commands import Acknowledge, PauseAudio, PauseMonitoring, ResumeMonitoring, SetLimits, SetTwins
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.link.messages import BloodPressure, Saturation
from soak.shift import Shift
from tests.traces import falling, recording, steady

TRACES = {
    "normal": recording(steady(400)),
    "another baseline": recording(steady(400, 118, seed=1)),
    "a deceleration": recording(falling(400, 200, 290, 95, ramp_s=15)),
    "a bradycardia": recording(steady(400, 70, 2.0)),
    "twins": recording(steady(400, 150), steady(400, 122, seed=2)),
    "a twin in danger": recording(steady(400, 150), steady(400, 68, 2.0, seed=2)),
    "the mother": recording(steady(400, 96, 2.0), mhr=steady(400, 96, 2.0)),
}
SECONDS = {name: list(trace.seconds()) for name, trace in TRACES.items()}
SECONDS |= {"no signal": [Second()] * 400, "no link": [GAP] * 400}
PRESSES = [PauseAudio(), SetLimits(95, 190), SetTwins(True), SetTwins(False), PauseMonitoring(3), ResumeMonitoring()]

kills = st.none() | st.integers(0, 3)
traces = st.sampled_from(list(SECONDS))
lengths = st.sampled_from([400, 200, 95, 20, 1])


class AnyShift(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.shift = Shift(self.folder)

    @initialize(trace=traces, length_s=lengths)
    def admit(self, trace, length_s):
        self.play(trace, length_s)

    @rule(trace=traces, length_s=lengths)
    def play(self, trace, length_s):
        self.shift.play(SECONDS[trace][:length_s])

    @rule(command=st.sampled_from(PRESSES))
    def press(self, command):
        self.shift.press(command)

    @precondition(lambda self: self.shift.state.alarms)
    @rule(by_name=st.booleans())
    def acknowledge(self, by_name):
        self.shift.press(Acknowledge((self.shift.state.alarms[0].as_seen,) if by_name else None))

    @rule(what=st.sampled_from(["typed", "sent", "name", Saturation(98, 96), BloodPressure(120, 80, 93, 70)]))
    def write_about_her(self, what):
        if what == "name":
            self.shift.name()
        elif isinstance(what, str):
            self.shift.note(what == "typed")
        else:
            self.shift.send(what)

    @precondition(lambda self: self.shift.state.ask_same_patient)
    @rule(killed_after=kills)
    def answer(self, killed_after):
        self.shift.answer(killed_after)

    @rule(killed_after=kills, as_new_patient=st.booleans())
    def end(self, killed_after, as_new_patient):
        self.shift.end(killed_after, as_new_patient)

    @rule(linked=st.booleans(), another=st.booleans(), killed_after=kills, trace=traces, length_s=lengths)
    def long_break(self, linked, another, killed_after, trace, length_s):
        self.shift.long_break(linked, another)
        if killed_after is not None:
            self.shift.kill_during(SECONDS[trace][0], killed_after)
        self.play(trace, length_s)

    @rule(outage_s=st.sampled_from([0, 40, 2000]), boot=st.booleans(), another=st.booleans(), trace=traces)
    def restart(self, outage_s, boot, another, trace):
        self.shift.restart(outage_s, boot, another)
        self.play(trace, 200 if another else 0)

    def teardown(self):
        try:
            self.shift.finish(thoroughly=True)
        finally:
            self.shift.box.kill()
            shutil.rmtree(self.folder)


TestAnyShift = AnyShift.TestCase
TestAnyShift.settings = settings(max_examples=25, stateful_step_count=12, suppress_health_check=list(HealthCheck))


@pytest.mark.parametrize(
    "spoil",
    [
        "DELETE FROM runs WHERE key = (SELECT min(key) FROM runs)",
        "UPDATE entries SET number = (SELECT min(number) FROM cases) WHERE body LIKE '%note 1%'",
        "INSERT INTO entries SELECT * FROM entries WHERE body LIKE '%note 1%'",
        "DELETE FROM entries WHERE kind = 'alarm'",
        "UPDATE entries SET body = json_set(body, '$.acknowledged_s', NULL) WHERE kind = 'alarm'",
        "DELETE FROM entries WHERE kind = 'event'",
        "UPDATE entries SET body = json_set(body, '$.unconfirmed', json('false')) WHERE kind = 'cover'",
    ],
)
def test_the_audit_notices_a_wrong_record(tmp_path, spoil):
    shift = Shift(tmp_path)
    shift.play(SECONDS["normal"][:20])
    shift.restart(0, boot=True, another_woman=True)
    shift.play(SECONDS["a bradycardia"][:150])
    shift.note(typed=True)
    shift.press(Acknowledge())
    shift.finish(thoroughly=False)
    with closing(sqlite3.connect(shift.box.reader.path)) as connection, connection:
        connection.execute(spoil)
    with pytest.raises(AssertionError, match=r"^[67]: "):
        shift.finish(thoroughly=False)
    shift.box.kill()
