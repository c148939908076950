"""The runtime's handling of patients and restarts, in this process, fed through a pseudo-terminal."""

import contextlib
import math
import sqlite3
import threading
import time

import pytest

from ctg_edge.annunciator.client import Annunciator
from ctg_edge.domain.settings import LinkSettings, ScreenSettings, Settings
from ctg_edge.domain.trace import Second
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import REPLAY, SYNTHETIC, Monitor
from ctg_edge.link.messages import Marker, Note
from ctg_edge.offline import analyze
from ctg_edge.runtime import loop
from ctg_edge.runtime.case import TAIL_S
from ctg_edge.runtime.loop import Runtime
from ctg_edge.runtime.patients import EMPTY_CASE_S, LONG_BREAK_S
from ctg_edge.startup import loader
from ctg_edge.store.reader import Reader
from ctg_edge.store.record_file import RecordFile
from hil_tests.box import Box, wait_for
from tests.traces import falling, recording, steady


class Ward:
    def __init__(self, folder):
        self.folder = folder
        self.line = Line()
        self.monitor = Monitor(self.line, identity=REPLAY, speed=math.inf)
        self.runtime = None

    def open(self):
        settings = Settings(link=LinkSettings(port=self.line.path), screen=ScreenSettings(http="127.0.0.1:0"))
        self.runtime = Runtime(settings, self.folder)
        self.box = Box(self.runtime.url)

    def start(self, wait=True):
        self.open()
        self.thread = threading.Thread(target=self.runtime.run)
        self.thread.start()
        if wait:
            self.box.wait_for_analysis()

    def stop(self):
        self.runtime.stopping = True
        self.thread.join()
        self.runtime.close()

    def state(self):
        return self.box.ask("state")

    def play(self, messages):
        messages = list(messages)
        frames = self.state()["link"]["frames"] + len(messages)
        for message in messages:
            self.monitor.send(message)
        return wait_for("the frames", lambda: (state := self.state())["link"]["frames"] >= frames and state)

    def command(self, name, until, **fields):
        self.box.ask("command", {"command": name, **fields})
        return wait_for(name, lambda: until(state := self.state()) and state)


@pytest.fixture
def ward(tmp_path, monkeypatch):
    # A loaded machine may stall the sender, which must not count as a silent line here.
    monkeypatch.setattr("ctg_edge.runtime.clock.GapClock.gaps", lambda *_: 0)
    ward = Ward(tmp_path)
    with contextlib.closing(ward.line):
        yield ward
        ward.stop()


def seconds(rate):
    return recording(rate).seconds()


def high_alarms(state):
    return [(alarm["id"], alarm["start_s"], alarm["end_s"]) for alarm in state["alarms"] if alarm["priority"] == "high"]


def loosen_limits(ward):
    ward.command("set_limits", lambda state: state["limits"]["low_bpm"] == 95, low_bpm=95, high_bpm=190)


def test_a_restart_keeps_the_baseline_the_latched_alarm_and_the_limits(ward, monkeypatch):
    ward.start()
    ward.play(seconds(steady(60)))
    loosen_limits(ward)
    before = ward.play(seconds(falling(3000, 1800, 2300)))
    assert high_alarms(before)[0][2] is not None
    ward.stop()

    now = time.time
    monkeypatch.setattr(loop.time, "time", lambda: now() + 45)
    ward.start()
    after = ward.play(seconds(steady(120)))
    assert (after["case"], after["limits"], after["audible"]) == (before["case"], before["limits"], "high")
    assert high_alarms(after) == high_alarms(before)
    assert after["minutes"][0]["baseline"] == pytest.approx(140, abs=2)
    assert not after["ask_same_patient"]
    received = ward.box.ask(f"trace?from_s=3000&to_s={after['t_s']}")["received"]
    assert received.count(1) == 180
    assert received.count(0) >= 45
    record = ward.box.ask("record")
    times = [minute["t_s"] for minute in record["minutes"]]
    assert times == list(range(60, times[-1] + 1, 60))
    assert "link_lost" not in [alarm["id"] for alarm in record["alarms"]]


def test_a_bradycardia_keeps_its_clock_through_a_restart(ward):
    ward.start()
    ward.play(seconds(falling(950, 900, 10**6)))
    ward.stop()
    ward.start()
    assert [alarm["id"] for alarm in ward.play(seconds(steady(35, 70, 2.0)))["alarms"]] == ["bradycardia"]


def test_a_new_patient_inherits_nothing(ward):
    ward.start()
    old = ward.play(seconds(falling(1500, 900, 1400)))
    loosen_limits(ward)
    ward.command("new_patient", lambda state: state["case"] is None)
    new = ward.play(seconds(steady(120, 120)))
    assert new["case"]["id"] != old["case"]["id"]
    assert (new["t_s"], new["alarms"], new["limits"]) == (120, [], {"low_bpm": 110, "high_bpm": 160})
    assert new["minutes"][0]["baseline"] == pytest.approx(120, abs=3)


def after_a_long_break(ward):
    ward.start()
    ward.play(seconds(steady(600)))
    loosen_limits(ward)
    state = ward.play([*[Second()] * LONG_BREAK_S, *seconds(steady(300, 125))])
    assert state["ask_same_patient"]
    assert state["limits"] == {"low_bpm": 110, "high_bpm": 160}
    return state


def test_after_a_long_break_the_same_patient_gets_her_limits_back(ward):
    case = after_a_long_break(ward)["case"]
    state = ward.command("same_patient", lambda state: not state["ask_same_patient"])
    assert (state["case"], state["limits"]["low_bpm"]) == (case, 95)


def test_after_a_long_break_a_new_patient_takes_her_own_trace_with_her(ward):
    old = after_a_long_break(ward)["case"]
    state = ward.command("new_patient", lambda state: state["case"] != old and state["analysis"] == "running")
    assert (state["t_s"], state["limits"]["low_bpm"]) == (300, 110)
    ward.stop()
    assert sorted(case.end_s for case in Reader(ward.folder).cases()) == [300, 600 + LONG_BREAK_S]


def test_an_idle_box_is_quiet_and_keeps_nothing(ward):
    ward.start()
    state = ward.play([Second()] * (2 * EMPTY_CASE_S + 100))
    assert (state["standby"], state["alarms"], state["t_s"]) == (True, [], 100)
    ward.stop()
    assert [case.end_s for case in Reader(ward.folder).cases()] == [100]


def test_rate_alarms_do_not_wait_for_the_engine_and_it_catches_up(ward, monkeypatch):
    compiled, load = threading.Event(), loader.EngineLoader._load
    monkeypatch.setattr(loader.EngineLoader, "_load", lambda self: compiled.wait() and load(self))
    trace = recording(falling(1800, 1400, 10**6))
    ward.start(wait=False)
    try:
        state = ward.play([Note("hello"), *trace.seconds()])
        assert (state["analysis"], [alarm["id"] for alarm in state["alarms"]]) == ("starting", ["bradycardia"])
    finally:
        compiled.set()
    ward.box.wait_for_analysis()
    live = [(m["t_s"], m["baseline"], m["risk"]) for m in ward.box.ask("record")["minutes"]]
    assert live == [(m.t_s, m.baseline, m.risk) for m in analyze(trace).minutes]


def test_the_first_answer_after_a_restart_has_the_case_and_its_alarm(ward):
    ward.start()
    before = ward.play(seconds(falling(600, 300, 550)))
    ward.stop()
    ward.open()
    with contextlib.closing(ward.runtime):
        ward.runtime.stopping = True
        first = ward.state()
    assert (first["case"], first["audible"], high_alarms(first)) == (before["case"], "high", high_alarms(before))


def restart_after(ward, monkeypatch, outage_s):
    ward.stop()
    now = time.time
    monkeypatch.setattr(loop.time, "time", lambda: now() + outage_s)
    ward.start()


def test_the_box_asks_after_an_outage_longer_than_the_engine_remembers(ward, monkeypatch):
    ward.start()
    loosen_limits(ward)
    last = ward.play([*seconds(steady(60)), *[Second()] * 1500])
    assert last["minutes"][0]["baseline"] is None
    restart_after(ward, monkeypatch, TAIL_S + 600)
    state = ward.play(seconds(steady(30)))
    assert (state["ask_same_patient"], state["limits"]["low_bpm"]) == (True, 110)


def test_the_box_asks_if_the_record_could_not_have_kept_a_change_of_patient(ward, monkeypatch):
    def refuse(_):
        raise sqlite3.OperationalError("attempt to write a readonly database")

    ward.start()
    loosen_limits(ward)
    ward.play(seconds(steady(60)))
    ward.stop()
    monkeypatch.setattr(RecordFile, "_connect", refuse)
    ward.start()
    ward.command("new_patient", lambda state: state["case"] is None)
    restart_after(ward, monkeypatch, 10)
    state = ward.play(seconds(steady(30)))
    assert (state["ask_same_patient"], state["limits"]["low_bpm"]) == (True, 110)


@pytest.mark.parametrize("restarted", [False, True])
def test_notes_made_while_the_box_asks_go_with_the_new_patient(ward, monkeypatch, restarted):
    old = after_a_long_break(ward)["case"]
    ward.play([Note("Epidural"), *seconds(steady(20)), Marker(), *seconds(steady(10))])
    if restarted:
        restart_after(ward, monkeypatch, 5)
    new = ward.command("new_patient", lambda state: state["case"] != old)["case"]
    ward.stop()

    def notes(case):
        return [(r.t_s, r.kind) for r in Reader(ward.folder).remarks(case["id"]) if r.kind in ("note", "marker")]

    assert (notes(old), notes(new)) == ([], [(300, "note"), (320, "marker")])


@pytest.mark.parametrize("received_s", [0, 40])
def test_a_new_patients_case_begins_with_her_first_data(ward, monkeypatch, received_s):
    ward.start()
    old = ward.play(seconds(steady(60)))["case"]
    restart_after(ward, monkeypatch, -3600)  # A clock that went back also makes it ask.
    silent_until_s, gaps = ward.state()["t_s"] + 100, iter([100])
    monkeypatch.setattr("ctg_edge.runtime.clock.GapClock.gaps", lambda *_: next(gaps, 0))
    wait_for("the silence", lambda: ward.state()["t_s"] == silent_until_s)
    ward.play(list(seconds(steady(40)))[:received_s])
    state = ward.command("new_patient", lambda state: state["case"] != old)
    assert (state["t_s"], state["case"] is not None) == (received_s, received_s > 0)


def test_only_a_stop_that_was_asked_for_dismisses_the_annunciator(ward, monkeypatch):
    dismissed = []
    monkeypatch.setattr(Annunciator, "start", lambda _: None)
    monkeypatch.setattr(Annunciator, "close", lambda self: dismissed.append(self))
    ward.open()
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError), contextlib.closing(ward.runtime):
        broken.setattr(loop, "snapshot", lambda *_: 1 / 0)
        ward.runtime.run()
    assert not dismissed
    ward.start(wait=False)
    ward.stop()
    assert len(dismissed) == 1


def test_a_case_is_labelled_synthetic_when_the_monitor_says_so_late(ward):
    ward.start()
    assert not ward.play(seconds(steady(10)))["case"]["synthetic"]
    assert ward.play([SYNTHETIC, *seconds(steady(10))])["case"]["synthetic"]
    ward.stop()
    assert [(case.synthetic, case.is_open, case.end_s) for case in Reader(ward.folder).cases()] == [(True, True, 20)]


def test_limits_and_a_latched_alarm_outlive_a_lost_record_and_a_restart(ward):
    ward.start()
    loosen_limits(ward)
    before = ward.play(seconds(falling(600, 300, 550)))
    wait_for("the writer", lambda: Reader(ward.folder).seconds(before["case"]["id"], 599))
    (ward.folder / "record.sqlite").unlink()
    wait_for("the alarm", lambda: "storage_failing" in [a["id"] for a in ward.play(seconds(steady(1)))["alarms"]])
    ward.stop()
    ward.start()
    after = ward.state()
    assert (after["limits"], high_alarms(after)) == (before["limits"], high_alarms(before))
