"""What was sent, beside what the box made of it. A scenario's cases are laid end to end, as one stretch of time."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.trace import Second
from ctg_edge.recordings.recording import CHANNELS
from ctg_edge.store.reader import Reader, StoredCase
from hil_tests.fault import Fate


class Sent(NamedTuple):
    second: Second
    fate: Fate
    unix: float
    real_time: bool
    prompt: bool
    """Nothing held it up between the rig and the runtime's loop."""


class Look(NamedTuple):
    """The screen at one moment, and the alarms in the open case's record until then."""

    state: dict[str, Any]
    alarms: list[dict[str, Any]]
    unix: float


class SeenCase(NamedTuple):
    start_s: int
    trace: dict[str, Any]
    record: dict[str, Any]
    """Both as `/api/trace` and `/api/record` give them, in the case's own time."""
    unconfirmed: bool


@dataclass
class Observed:
    """All times but `sent`'s index and the keys of `looks` are the box's."""

    sent: list[Sent] = field(default_factory=list)
    end_s: int = 0
    trace: dict[str, Any] = field(default_factory=dict)
    record: dict[str, Any] = field(default_factory=dict)
    """The last case's."""
    alarms: list[Alarm] = field(default_factory=list)
    shown_unix: dict[tuple[str, int], float] = field(default_factory=dict)
    """When each alarm, by id and start, was first seen on the screen. The rig looks only in real time."""
    sounds: list[tuple[float, str]] | None = None
    """None on a real box, which the rig cannot hear."""
    looks: dict[int, Look] = field(default_factory=dict)
    cases: list[SeenCase] = field(default_factory=list)

    def add_case(self, trace: dict[str, Any], record: dict[str, Any], unconfirmed: bool = False) -> None:
        start_s, length_s = self.end_s, len(trace["received"])
        self.cases.append(SeenCase(start_s, trace, record, unconfirmed))
        self.trace = {name: self.trace.get(name, []) + trace[name] for name in (*CHANNELS, "received")}
        self.record, self.end_s = record, start_s + length_s
        # The box goes on to alarm for the silence after the scenario, and ends alarms in it.
        alarms = [
            (alarm if (alarm.end_s or 0) <= length_s else replace(alarm, end_s=None)).moved(start_s)
            for alarm in msgspec.convert(record["alarms"], list[Alarm])
        ]
        self.alarms = [self._carried_on(alarm, alarms, start_s) for alarm in self.alarms] + alarms

    @staticmethod
    def _carried_on(alarm: Alarm, following: list[Alarm], start_s: int) -> Alarm:
        """An alarm that a case leaves open ends with it, unless the next begins with it. Then the two are one."""
        if alarm.end_s is not None:
            return alarm
        for other in following:
            if (other.id, other.priority, other.fetus, other.start_s) == (
                alarm.id,
                alarm.priority,
                alarm.fetus,
                start_s,
            ):
                following.remove(other)
                return replace(alarm, end_s=other.end_s)
        return replace(alarm, end_s=start_s)

    def add_stored_case(self, reader: Reader, case: StoredCase) -> None:
        received = {t_s for t_s, second in reader.seconds(case.id) if second.received}
        recording = reader.recording(case.id)
        trace = {name: signal.tolist() for name, signal in recording.signals.items()}
        trace["received"] = [t_s in received for t_s in range(recording.duration_s)]
        record = {
            "alarms": reader.alarms(case.id),
            "events": reader.events(case.id),
            "remarks": reader.remarks(case.id),
        }
        self.add_case(trace, msgspec.to_builtins(record), case.unconfirmed)
