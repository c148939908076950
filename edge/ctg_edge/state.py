"""What the runtime tells the screen and the store, and what a user can tell the runtime."""

from enum import StrEnum
from typing import Any, Literal, Protocol

import msgspec

from ctg_edge.findings import Event, Minute
from ctg_edge.settings import HighLimit, LowLimit
from ctg_edge.trace import Second


class Priority(StrEnum):
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {Priority.LOW: 1, Priority.MEDIUM: 2, Priority.HIGH: 3}


class Alarm(msgspec.Struct, frozen=True):
    """One alarm at one priority. `(id, fetus, priority, start_s)` identifies it through its changes."""

    id: str
    kind: Literal["physiological", "technical"]
    priority: Priority
    fetus: int | None
    start_s: int
    end_s: int | None = None
    """When the condition ended. An active alarm that has one is latched."""
    acknowledged_s: int | None = None
    text: str = ""
    check: str = ""
    """What to check."""


class Remark(msgspec.Struct, frozen=True):
    """Something said or done at a moment. `text` may come from outside, so it is only ever shown as text."""

    t_s: int
    kind: Literal["marker", "note", "maternal", "monitor", "action", "setup"]
    """A marker button, a note, maternal vital signs, the monitor's identity or fault, a user's command,
    or the settings and versions in force."""
    text: str
    data: dict[str, Any] = {}


Entry = Event | Minute | Alarm | Remark
"""A line of a case's record. An `Alarm` is written again, whole, each time it changes."""


class Case(msgspec.Struct, frozen=True):
    """One patient's recording."""

    id: str
    """Unique, and safe in a file name."""
    started_unix: float
    """Wall time of the first second: a label, never a timer."""
    synthetic: bool = False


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
    provisional: tuple[Event, ...] = ()
    audible: Priority | None = None
    audio_pause_s: int = 0
    """Seconds left of an audio pause."""
    limits: Limits = Limits(110, 160)
    analysis: Literal["starting", "running", "unavailable"] = "starting"
    risk_threshold: float | None = None
    ask_same_patient: bool = False
    """After a long break: the screen asks, and sends `SamePatient` or `NewPatient`."""
    notices: tuple[str, ...] = ()
    """Standing facts that are not alarms, such as "No sound card"."""


class _Command(msgspec.Struct, frozen=True, forbid_unknown_fields=True, tag_field="command"):
    pass


class Acknowledge(_Command, frozen=True, tag="acknowledge"):
    pass


class PauseAudio(_Command, frozen=True, tag="pause_audio"):
    pass


class ResumeAudio(_Command, frozen=True, tag="resume_audio"):
    pass


class Mark(_Command, frozen=True, tag="mark"):
    text: str = ""


class NewPatient(_Command, frozen=True, tag="new_patient"):
    pass


class SamePatient(_Command, frozen=True, tag="same_patient"):
    pass


class SetTwins(_Command, frozen=True, tag="set_twins"):
    twins: bool


class SetLimits(_Command, frozen=True, tag="set_limits"):
    """Rate limits for this case only."""

    low_bpm: LowLimit
    high_bpm: HighLimit


Command = Acknowledge | PauseAudio | ResumeAudio | Mark | NewPatient | SamePatient | SetTwins | SetLimits


class Recorder(Protocol):
    """A follower of the loop: the store, or the screen's feed. No call blocks, and none raises."""

    def open_case(self, case: Case) -> None:
        """What follows belongs to this case, which is new, or is the open one taken up again after a restart."""

    def add_second(self, t_s: int, second: Second) -> None:
        """The second from `t_s` to `t_s + 1`. A case's first has `t_s` 0; any that is skipped is a gap."""

    def add_entry(self, entry: Entry) -> None: ...

    def close_case(self, end_s: int) -> None:
        """The case is over. Whatever it holds from `end_s` on has moved to the next case, and is dropped here."""
