"""What a user can tell the runtime."""

from typing import Annotated

import msgspec
from msgspec import Meta

from ctg_edge.domain.alarm import SeenAlarm
from ctg_edge.domain.settings import HighLimit, LowLimit

LONGEST_PAUSE_MINUTES = 120
LARGEST_CLOCK_SHIFT_S = 100 * 366 * 86400

PauseMinutes = Annotated[int, Meta(ge=1, le=LONGEST_PAUSE_MINUTES)]
Label = Annotated[str, Meta(max_length=200)]
GestationWeeks = Annotated[int, Meta(ge=16, le=45)] | Annotated[float, Meta(ge=16, le=45)]


class _Command(msgspec.Struct, frozen=True, forbid_unknown_fields=True, tag_field="command"):
    pass


class Acknowledge(_Command, frozen=True, tag="acknowledge"):
    alarms: tuple[SeenAlarm, ...] | None = None
    """Those that the person could see. None for a button that has no screen."""


class PauseAudio(_Command, frozen=True, tag="pause_audio"):
    pass


class ResumeAudio(_Command, frozen=True, tag="resume_audio"):
    pass


class Mark(_Command, frozen=True, tag="mark"):
    text: str = ""


class NewPatient(_Command, frozen=True, tag="new_patient"):
    """The answer to "same patient?": all since the break is a new woman's. With no question open, as `EndCase`."""

    break_end_s: int | None = None
    """Names the question, as the state did. The command then does nothing unless that question is open."""


class EndCase(_Command, frozen=True, tag="end_case"):
    """Close the case now. Nothing of it goes into the next."""


class SamePatient(_Command, frozen=True, tag="same_patient"):
    pass


class SetTwins(_Command, frozen=True, tag="set_twins"):
    twins: bool


class SetLimits(_Command, frozen=True, tag="set_limits"):
    """Rate limits for this case only."""

    low_bpm: LowLimit
    high_bpm: HighLimit


class PauseMonitoring(_Command, frozen=True, tag="pause_monitoring"):
    """She is off the monitor. The pause ends when a fetal rate returns, or with an alarm when its time runs out."""

    minutes: PauseMinutes


class ResumeMonitoring(_Command, frozen=True, tag="resume_monitoring"):
    pass


class SetPatient(_Command, frozen=True, tag="set_patient"):
    """Who she is. A field that is left out stays as it was, and one that is null or empty is cleared."""

    name: Label | msgspec.UnsetType | None = msgspec.UNSET
    identifier: Label | msgspec.UnsetType | None = msgspec.UNSET
    gestation_weeks: GestationWeeks | msgspec.UnsetType | None = msgspec.UNSET


class SoundAlarms(_Command, frozen=True, tag="test_alarms"):
    """Play each priority's sound and light its lamp, as a test."""


class SetVolume(_Command, frozen=True, tag="set_volume"):
    percent: Annotated[int, Meta(ge=0, le=100)]
    """The annunciator raises it to the site's floor."""


class ClockSet(_Command, frozen=True, tag="clock_set"):
    """The wall clock has been moved, so the open case's start moves with it."""

    shift_s: Annotated[float, Meta(ge=-LARGEST_CLOCK_SHIFT_S, le=LARGEST_CLOCK_SHIFT_S)]


Command = (
    Acknowledge
    | PauseAudio
    | ResumeAudio
    | Mark
    | NewPatient
    | SamePatient
    | EndCase
    | SetTwins
    | SetLimits
    | PauseMonitoring
    | ResumeMonitoring
    | SetPatient
    | SoundAlarms
    | SetVolume
    | ClockSet
)
