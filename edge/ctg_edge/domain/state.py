"""What the runtime tells the screen and the store."""

from typing import Any, Literal, Self

import msgspec

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.thresholds import HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM


class Remark(msgspec.Struct, frozen=True):
    """Something said or done at a moment. `text` may come from outside, so it is only ever shown as text."""

    t_s: int
    kind: Literal["marker", "note", "maternal", "monitor", "action", "setup"]
    """A marker button, a note, maternal vital signs, the monitor's identity or fault, a user's command,
    or the settings and versions in force."""
    text: str
    data: dict[str, Any] = {}

    @property
    def is_question(self) -> bool:
        """The box asked whether this is the same patient. `data["doubt_s"]` is the end of the break."""
        return self.kind == "setup" and "doubt_s" in self.data

    def moved(self, by_s: int) -> Self:
        """The same remark on another case's clock. A time before that case began becomes 0."""
        return msgspec.structs.replace(self, t_s=max(0, self.t_s + by_s))


Entry = Event | Minute | Alarm | Remark
"""A line of a case's record. An `Alarm` is written again, whole, each time it changes."""


class Case(msgspec.Struct, frozen=True):
    """One patient's recording."""

    id: str
    """Unique, and safe in a file name."""
    started_unix: float
    """Wall time of the first second: a label, never a timer."""
    synthetic: bool = False


class Patient(msgspec.Struct, frozen=True):
    """Who she is, as far as anybody has said. The text comes from outside, so it is only ever shown as text."""

    name: str = ""
    identifier: str = ""
    gestation_weeks: int | float | None = None


class Vital(msgspec.Struct, frozen=True):
    """One of the mother's readings, and the trace time at which it came."""

    t_s: int
    value: float


class Pressure(msgspec.Struct, frozen=True):
    t_s: int
    systolic_mmhg: int
    diastolic_mmhg: int
    mean_mmhg: int


class Mother(msgspec.Struct, frozen=True):
    """Her latest readings, however old."""

    blood_pressure: Pressure | None = None
    spo2_percent: Vital | None = None
    temperature_celsius: Vital | None = None
    pulse_bpm: Vital | None = None
    """From her own channel, the oximeter or the cuff, whichever came last."""


class Limits(msgspec.Struct, frozen=True):
    low_bpm: int
    high_bpm: int


class Rates(msgspec.Struct, frozen=True):
    """The numbers to display now."""

    fhr1: float | None = None
    fhr2: float | None = None
    mhr: float | None = None
    toco: float | None = None


class LinkStatus(msgspec.Struct, frozen=True):
    frames: int = 0
    """Good frames of any type since start-up."""
    rejected: int = 0
    problem: str | None = None
    """Why nothing arrives, as far as the link can tell: no such port, port in use, likely wrong baud rate."""
    monitor: str | None = None
    """The monitor's model and serial number, once it has given them."""


class State(msgspec.Struct, frozen=True):
    """The body of `GET /api/state`. It is published after every second and every command, and at least once
    a second even while trace time stands still."""

    t_s: int = 0
    alarms: tuple[Alarm, ...] = ()
    """Active or latched, the most urgent first."""
    minutes: tuple[Minute, ...] = ()
    link: LinkStatus = LinkStatus()
    case: Case | None = None
    """None until the first second of data."""
    rates: Rates = Rates()
    receiving: bool = False
    """The latest second came from the monitor."""
    standby: bool = True
    """No fetal rate has been seen in this case yet."""
    false_signal: tuple[bool, bool] = (False, False)
    twins: bool = False
    deceleration_s: tuple[int, ...] = ()
    """For each fetus: how long the deceleration under way has lasted, or 0."""
    provisional: tuple[Event, ...] = ()
    audible: Priority | None = None
    audio_pause_s: int = 0
    """Seconds left of an audio pause."""
    limits: Limits = Limits(LOWEST_NORMAL_BPM, HIGHEST_NORMAL_BPM)
    analysis: Literal["starting", "running", "unavailable"] = "starting"
    risk_threshold: float | None = None
    ask_same_patient: bool = False
    """After a long break: the screen asks, and sends `SamePatient` or `NewPatient`."""
    notices: tuple[str, ...] = ()
    """Standing facts that are not alarms, such as "No sound card"."""
    monitoring_pause_s: int = 0
    """Seconds left of a pause in monitoring."""
    bed: str = ""
    patient: Patient = Patient()
    """Blank while the box asks whether it is the same patient, but for what has been set since the break."""
    mother: Mother = Mother()
    break_end_s: int | None = None
    """While the box asks: the trace time from which the answer decides whose the trace is."""
    volume_percent: int = 100
    min_volume_percent: int = 0
    alarm_test: Priority | None = None
    """The priority that a test of the alarms is playing."""
    earlier_patient: Patient = Patient()
    """While the box asks: who was on the monitor before the break."""
    unconfirmed: bool = False
    """This case was kept apart from the last, because nobody said whether it is the same patient."""
    break_start_s: int | None = None
    """During a long break: the trace time at which it became one. What comes after may be the next woman's."""
