"""What a user's command does to the open case, and how it is written in the record and read back."""

from typing import Any

import msgspec

from ctg_edge.domain.commands import (
    Acknowledge,
    ClockSet,
    Command,
    EndCase,
    Mark,
    NewPatient,
    PauseAudio,
    PauseMonitoring,
    ResumeAudio,
    ResumeMonitoring,
    SamePatient,
    SetLimits,
    SetPatient,
    SetTwins,
    SetVolume,
    SoundAlarms,
)
from ctg_edge.domain.state import Remark
from ctg_edge.runtime.case import Choice, OpenCase
from ctg_edge.words import remarks as words

NOTE_KINDS = ("marker", "note", "maternal")

_FIRST_RELEASE = (Acknowledge, PauseAudio, ResumeAudio, SamePatient, SetTwins, SetLimits)
"""It cannot take up a case that holds any other `command`, so the others are recorded under `act`."""
_WORDS: dict[type, str] = {
    Acknowledge: words.ACKNOWLEDGED,
    PauseAudio: words.AUDIO_PAUSED,
    ResumeAudio: words.AUDIO_RESUMED,
    NewPatient: words.NEW_PATIENT,
    SamePatient: words.SAME_PATIENT,
    EndCase: words.CASE_ENDED,
    SetLimits: words.LIMITS_SET,
    PauseMonitoring: words.MONITORING_PAUSED,
    ResumeMonitoring: words.MONITORING_RESUMED,
    SetPatient: words.PATIENT_SET,
    SoundAlarms: words.ALARMS_TESTED,
    SetVolume: words.VOLUME_SET,
    ClockSet: words.CLOCK_SET,
}


def obey(case: OpenCase, command: Command) -> None:
    """Do what the command asks of this case's alarms and engine, and record it."""
    alarms = case.pipeline.alarms
    match command:
        case Mark(text):
            case.record([Remark(case.stamp_s, "marker", text)])
            return
        case Acknowledge(seen):
            case.record(alarms.acknowledge(seen))
        case PauseAudio():
            alarms.pause_audio()
        case ResumeAudio():
            alarms.resume_audio()
        case SetTwins() | SetLimits() | PauseMonitoring() | ResumeMonitoring():
            case.choose(case.stamp_s, command)
    case.record([Remark(case.stamp_s, "action", _describe(case, command), _data(command))])


def restate(case: OpenCase) -> None:
    """Record the choices again, each at its own time, since a new record file may have none of them."""
    for t_s, choice in case.choices.values():
        text = case.translate(words.STILL_IN_FORCE).format(choice=_describe(case, choice))
        case.record([Remark(t_s, "setup", text, _data(choice))])


def command_of(remark: Remark) -> Command | None:
    """None too for a command that this release does not know."""
    data = dict(remark.data)
    if "act" in data:
        data["command"] = data.pop("act")
    if remark.kind not in ("action", "setup") or "command" not in data:
        return None
    try:
        command: Command = msgspec.convert(data, Command)
    except msgspec.ValidationError:
        return None
    return command


def choice_of(remark: Remark) -> Choice | None:
    return command if isinstance(command := command_of(remark), Choice) else None


def is_note(remark: Remark) -> bool:
    """It is about a patient, and not about the box."""
    return remark.kind in NOTE_KINDS or isinstance(command_of(remark), Choice | SetPatient)


def _data(command: Command) -> dict[str, Any]:
    """Her identity is kept in one place, the case's cover, and what was acknowledged is in the alarms' own rows."""
    data: dict[str, Any] = msgspec.to_builtins(command)
    name = data.pop("command")
    fields = {} if isinstance(command, Acknowledge | SetPatient | NewPatient) else data
    return {"command" if isinstance(command, _FIRST_RELEASE) else "act": name, **fields}


def _describe(case: OpenCase, command: Command) -> str:
    if isinstance(command, SetTwins):
        return case.translate(words.SET_TO_TWINS if command.twins else words.SET_TO_ONE)
    seconds = round(command.shift_s) if isinstance(command, ClockSet) else case.pipeline.alarms.pause_left_s
    return case.translate(_WORDS[type(command)]).format(seconds=seconds, **_data(command))
