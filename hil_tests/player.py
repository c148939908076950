"""Plays one scenario into a box, and keeps what was sent beside what the box made of it."""

import math
import random
import time

from ctg_edge.alarms.timers import BRIDGE_S, RECOVERY_S
from ctg_edge.domain.thresholds import HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.emulator.monitor import REPLAY, SYNTHETIC, Monitor
from ctg_edge.link.messages import Marker, Note
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.store.reader import Reader, StoredCase
from hil_tests.box import Box, RigError, same_case, wait_for
from hil_tests.cable import Cable
from hil_tests.fault import Bench, Fate, Fault
from hil_tests.observed import Look, Observed, Sent
from hil_tests.process import OwnBox
from hil_tests.scenario import Scenario
from hil_tests.script import MONITOR_MARK, Press

_CALM = Second(Channel((135.0, 135.0, 135.0, 135.0)))
LEAD_IN_S = 2
SETTLE_S = 3
"""Real time before and after a fault that needs it."""
REAL_TIME_UP_TO = 2.0
"""A monitor slower than this is a real one with a poor clock, not an accelerated one."""


class Player:
    def __init__(self, scenario: Scenario, box: Box, cable: Cable) -> None:
        self._scenario, self._box = scenario, box
        identity = REPLAY if scenario.recording else SYNTHETIC
        self._monitor = Monitor(
            cable, scenario.protocol, identity, paced=scenario.paced, auto_send=not scenario.poll_only
        )
        own_box = box if isinstance(box, OwnBox) else None
        self._bench = Bench(self._monitor, cable, PROTOCOLS[scenario.protocol], own_box, random.Random(scenario.seed))
        self._observed = Observed()
        self._active: list[Fault] = []
        self._starting = False
        self._real_time = {
            t_s
            for fault in scenario.faults
            if fault.real_time
            for t_s in range(fault.at_s - LEAD_IN_S, fault.end_s + SETTLE_S)
        }
        self._moments = {t_s for fault in scenario.faults for t_s in (fault.at_s, fault.end_s)}
        self._moments |= {t_s for t_s in self._real_time if t_s - 1 not in self._real_time}
        self._moments |= scenario.looks_s | {press.at_s for press in scenario.presses}
        self._reader = Reader(own_box.data_dir) if own_box and scenario.reads_the_disk else None

    def play(self, more_to_come: bool = False) -> Observed:
        recording = self._scenario.trace()
        self._box.wait_for_analysis()
        self._box.new_patient()
        earlier = {case.id for case in self._reader.cases()} if self._reader else set()
        self._bench.cable.still_moving()
        self._bench.cable.read(0)  # What the box asked before the monitor was on.
        self._monitor.restart()
        with self._bench.undo:
            for t_s, second in enumerate(recording.seconds()):
                if t_s in self._moments:
                    self._act(t_s)
                self._send(t_s, second)
        observed = self._collect(earlier)
        if more_to_come:
            self._calm()
        return observed

    def _calm(self) -> None:
        """The box carries a rate that is out of limits into the next case, so end on a normal one."""
        last = [bpm for sent in self._observed.sent[-BRIDGE_S:] for bpm in sent.second.fhr1.bpm + sent.second.fhr2.bpm]
        if all(LOWEST_NORMAL_BPM <= bpm <= HIGHEST_NORMAL_BPM for bpm in last if bpm):
            return
        for _ in range(2 * RECOVERY_S):
            self._bench.cable.still_moving()
            self._monitor.wait_turn()
            self._monitor.send(_CALM)
        self._catch_up("Rig after the end")

    def _act(self, t_s: int) -> None:
        if t_s and not any(fault.blocks for fault in self._active):
            self._catch_up(f"Rig at {t_s} s")
        self._look(t_s)
        for press in self._scenario.presses:
            if press.at_s == t_s:
                self._press(press)
        for fault in self._scenario.faults:
            if fault.at_s == t_s:
                fault.begin(self._bench)
                self._active.append(fault)
                if fault.costs_last_second and (sent := self._observed.sent) and sent[-1].fate is Fate.MUST_KEEP:
                    sent[-1] = sent[-1]._replace(fate=Fate.MAY_LOSE)
            if fault.end_s == t_s:
                fault.end(self._bench)
                self._active.remove(fault)

    def _look(self, t_s: int) -> None:
        if t_s in self._scenario.looks_s:
            state = self._box.ask("state")
            self._observed.looks[t_s] = Look(state, self._box.record_of(state)["alarms"], time.time())

    def _press(self, press: Press) -> None:
        if press.command == MONITOR_MARK:
            self._monitor.send(Marker())
        else:
            self._box.obey(press.body(self._box.ask("state")["alarms"]))

    def _send(self, t_s: int, second: Second) -> None:
        monitor, bench, observed = self._monitor, self._bench, self._observed
        slowed = t_s in self._real_time or self._starting
        real_time = slowed or self._scenario.speed < REAL_TIME_UP_TO
        monitor.speed = min(1.0, self._scenario.speed) if slowed else self._scenario.speed
        bench.cable.still_moving()
        monitor.wait_turn()
        for fault in self._active:
            second = fault.alter(second)
        data, fates = bench.codec.encode(second), [Fate.MUST_KEEP]
        for fault in self._active:
            data, fate = fault.carry(bench, second, data)
            fates.append(fate)
        monitor.write(data)
        monitor.sent_s += 1
        prompt = not any(fault.blocks for fault in self._active)
        observed.sent.append(Sent(second, max(fates, key=lambda fate: fate.value), time.time(), real_time, prompt))
        if real_time and not any(fault.halts for fault in self._active):
            state = self._box.ask("state")
            self._starting = state["analysis"] == "starting"
            for alarm in state["alarms"]:
                observed.shown_unix.setdefault((alarm["id"], alarm["start_s"]), time.time())

    def _catch_up(self, text: str) -> int:
        """Wait until the box has dealt with all that was sent, and return its time then. A note marks the place."""
        before = self._box.ask("state")
        self._monitor.send(Note(text))

        def noted() -> list[int]:
            state = self._box.ask("state")
            remarks = self._box.record_of(state, before["t_s"] if same_case(state, before) else 0)["remarks"]
            return [remark["t_s"] for remark in remarks if remark["text"] == text and remark["t_s"] <= state["t_s"]]

        found = wait_for("the box to catch up", noted)
        if not self._scenario.poll_only and self._monitor.speed > 1:
            self._monitor.wait_turn(0, math.inf)  # Or the wait would be made up for, with a rush.
        return int(found[0])

    def _collect(self, earlier: set[str]) -> Observed:
        """`earlier` are the stored cases that were there before this scenario."""
        observed = self._observed
        end_s = self._catch_up("Rig at the end")
        self._look(len(observed.sent))
        trace = self._box.ask(f"trace?from_s=0&to_s={end_s}")
        record = self._box.ask(f"record?from_s=0&to_s={end_s + 1}")
        if not (trace["complete"] and record["complete"]):
            raise RigError("The box says that its record is incomplete")
        unconfirmed = False
        if reader := self._reader:

            def settled() -> list[StoredCase]:
                cases = [case for case in reader.cases() if case.id not in earlier]
                is_whole = all(case.events_final or case.id == trace["case"] for case in cases)
                return cases if is_whole and trace["case"] in (case.id for case in cases) else []

            for case in wait_for("the closed cases to be stored whole", settled):
                if case.id == trace["case"]:
                    unconfirmed = case.unconfirmed
                else:
                    observed.add_stored_case(reader, case)
        observed.add_case(trace, record, unconfirmed)
        if self._bench.own_box:
            observed.sounds = self._bench.own_box.sounds()
        return observed
