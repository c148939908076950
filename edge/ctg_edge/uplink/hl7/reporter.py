"""Decides what the hospital's record is told, and under whose name. It does no I/O."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.follower import Follower
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Entry, Remark, State
from ctg_edge.domain.trace import Second
from ctg_edge.uplink import codes
from ctg_edge.uplink.hl7.alerts import Alert, Alerts, Change, alert_message
from ctg_edge.uplink.hl7.encoding import OBSERVATIONS, Row, Whose, compose, stamp
from ctg_edge.uplink.hl7.observations import MINUTE_S, NOTES_PLACE, MinuteTally, Observation, of_remark

ASSESSMENT_WAIT_S = 3
"""A minute's class follows its last second. After this long the minute goes without one."""
MOST_UNCONFIRMED = 24 * 60
FALSE_SIGNALS_HELD = 200
DOUBTED_HELD = 4 * 3600
CONTINUOUS_READINGS = ("percent", "celsius")
"""A monitor may repeat SpO2 and temperature each second. A message for each would fill the outbox within hours."""


class Reporter(Follower):
    """Nothing goes out before the state that follows it, since only that says whether the patient is in doubt."""

    def __init__(self, settings: Settings, send: Callable[[bytes], None], standing: Sequence[Alert] = ()) -> None:
        self.alerts = Alerts(standing)
        self._settings = settings
        self._send = send
        self._state = State()
        self._tallies: dict[int, MinuteTally] = {}
        self._alarms: list[Alarm] = []
        self._remarks: list[Remark] = []
        self._reading_minutes: dict[str, int] = {}
        """For each of `CONTINUOUS_READINGS`, the minute in which it was last taken."""
        self._false_signals: deque[Event] = deque(maxlen=FALSE_SIGNALS_HELD)
        self._doubted: deque[tuple[int, int]] = deque(maxlen=DOUBTED_HELD)
        """The seconds and fetal channels whose rate the box took for the mother's at the time."""
        self._left_at_s: int | None = None
        """The last case's time when its end moved to this one, until this one's first state."""
        self._unconfirmed: deque[Observation] = deque(maxlen=MOST_UNCONFIRMED)
        """Sent under no name, and to be sent again under hers if staff say that she is the same patient."""
        self._named, self._named_until_s = Whose(), 0
        """Who she was last said to be, and the end of what has been sent as hers."""

    def add_second(self, t_s: int, second: Second) -> None:
        from_s = t_s - t_s % MINUTE_S
        if from_s not in self._tallies:
            self._tallies[from_s] = MinuteTally(from_s)
        self._tallies[from_s].seconds[t_s] = second

    def add_entry(self, entry: Entry) -> None:
        if isinstance(entry, Alarm):
            self._alarms.append(entry)
        elif isinstance(entry, Remark):
            if not self._repeats(entry):
                self._remarks.append(entry)
        elif isinstance(entry, Minute):
            if tally := self._tallies.get(entry.t_s - MINUTE_S):
                tally.assessed.append(entry)
        elif entry.kind == "false_signal":
            self._false_signals.append(entry)

    def publish(self, state: State) -> None:
        self._state = state
        if self._left_at_s is not None:
            # A stretch that has moved here comes without its events, so what was doubted of it moves along.
            by_s, self._left_at_s = state.t_s - self._left_at_s, None
            self._doubted = deque(((t_s + by_s, channel) for t_s, channel in self._doubted), DOUBTED_HELD)
        self._announce(self.alerts.follow(self._alarms, state))
        self._alarms.clear()
        while self._unconfirmed and not Whose.of(state, self._unconfirmed[0].to_s).in_doubt:
            self._observe(self._unconfirmed.popleft())
        self._doubted += [(state.t_s - 1, channel) for channel, false in enumerate(state.false_signal, 1) if false]
        due = [
            tally
            for tally in self._tallies.values()
            if state.t_s >= tally.from_s + MINUTE_S + (0 if tally.assessed else ASSESSMENT_WAIT_S)
        ]
        self._report(due, self._remarks, state.t_s)

    def close_case(self, end_s: int) -> None:
        state = self._state
        moved_from_s = end_s if end_s < state.t_s else end_s + 1  # A note may be dated at the case's very end.
        self._report(list(self._tallies.values()), [each for each in self._remarks if each.t_s < moved_from_s], end_s)
        self._announce(self.alerts.end_all(max(state.t_s, end_s)))
        if self._named_until_s > end_s and not state.standby:
            row = Row("ST", codes.WITHDRAWN, f"{NOTES_PLACE}.4", codes.WITHDRAWN.text)
            self._send_observation(Observation(end_s, self._named_until_s, [row]), self._named)
        if state.ask_same_patient and end_s < state.t_s:
            self._left_at_s = state.t_s
        else:
            self._doubted.clear()
        self._state, self._named_until_s = State(), 0
        for held in (self._alarms, self._false_signals, self._unconfirmed, self._reading_minutes):
            held.clear()

    def _repeats(self, remark: Remark) -> bool:
        """True for a continuous reading that is not the first of its minute."""
        for reading in CONTINUOUS_READINGS:
            if remark.kind == "maternal" and remark.data.get(reading):
                minute = remark.t_s // MINUTE_S
                if self._reading_minutes.get(reading) == minute:
                    return True
                self._reading_minutes[reading] = minute
        return False

    def _announce(self, changes: Iterable[Change]) -> None:
        for change in changes:
            self._send(alert_message(self._settings, change, self._state))

    def _report(self, tallies: list[MinuteTally], remarks: list[Remark], end_s: int) -> None:
        state = self._state
        false_signals = [*self._false_signals, *(event for event in state.provisional if event.kind == "false_signal")]
        doubted = set(self._doubted) if tallies else set()
        for tally in tallies:
            del self._tallies[tally.from_s]
        # A monitor left on beside an empty bed would otherwise give the record a new nameless patient every hour.
        if state.standby and not (state.patient.name or state.patient.identifier):
            tallies = [tally for tally in tallies if tally.has_heart_rate]
        found = [tally.observation(state, doubted, false_signals, end_s) for tally in tallies]
        if state.case:
            found += [of_remark(remark, state.case.started_unix) for remark in remarks]
            for observation in sorted(filter(None, found), key=lambda each: each.to_s):
                self._observe(observation)
        self._remarks = []

    def _observe(self, observation: Observation) -> None:
        whose = Whose.of(self._state, observation.to_s)
        if whose.in_doubt:
            self._unconfirmed.append(observation)
        else:
            self._named, self._named_until_s = whose, max(self._named_until_s, observation.to_s)
        self._send_observation(observation, whose)

    def _send_observation(self, observation: Observation, whose: Whose) -> None:
        if case := self._state.case:
            from_s, to_s, rows = observation
            interval = {7: stamp(case.started_unix + from_s), 8: stamp(case.started_unix + to_s)}
            rows = sorted([*rows, Row("ST", codes.CASE, f"{NOTES_PLACE}.1", whose.case_id)], key=lambda row: row.place)
            self._send(compose(self._settings, whose, OBSERVATIONS, interval, rows))
