"""What each of a user's commands does to the open case, and how it is recorded."""

import msgspec

from ctg_edge.domain.commands import (
    Acknowledge,
    Command,
    Mark,
    PauseAudio,
    ResumeAudio,
    SamePatient,
    SetLimits,
    SetTwins,
)
from ctg_edge.domain.state import Limits, Remark
from ctg_edge.runtime.case import OpenCase


def obey(case: OpenCase, command: Command) -> None:
    """Any command but `NewPatient`, which replaces the case."""
    alarms = case.pipeline.alarms
    match command:
        case Mark():
            case.record([Remark(case.t_s, "marker", command.text)])
            return
        case Acknowledge():
            case.record(alarms.acknowledge(command.alarms))
            command = Acknowledge()
            text = "Alarms acknowledged"
        case PauseAudio():
            alarms.pause_audio()
            text = f"Audio paused for {alarms.pause_left_s} s"
        case ResumeAudio():
            alarms.resume_audio()
            text = "Audio resumed"
        case _:
            text = _change(case, command)
    case.record(
        [Remark(case.t_s, "action", text, {k: v for k, v in msgspec.to_builtins(command).items() if v is not None})]
    )


def recall(case: OpenCase, remark: Remark) -> None:
    """After a restart: repeat whatever lasting effect a recorded remark had. An audio pause is not one."""
    if remark.kind in ("action", "setup") and "command" in remark.data:
        _change(case, msgspec.convert(remark.data, Command))
    elif remark.kind == "setup" and "doubt_s" in remark.data:
        case.set_doubt(remark.data["doubt_s"])
    else:
        case.hold(remark)


def restate(case: OpenCase) -> None:
    """Record again what a restart needs, since a new record file may have none of it."""
    case.record(case.pipeline.alarms.shown)
    for command in case.choices():
        text = f"Still in force: {_change(case, command)}"
        case.record([Remark(case.t_s, "setup", text, msgspec.to_builtins(command))])
    if case.doubt_s is not None:
        case.ask(case.doubt_s)


def _change(case: OpenCase, command: Command) -> str:
    match command:
        case SetTwins(twins):
            case.set_twins(twins)
            return "Set to twins" if twins else "Set to one fetus"
        case SetLimits(low_bpm, high_bpm):
            case.set_limits(Limits(low_bpm, high_bpm))
            return f"Rate limits set to {low_bpm}–{high_bpm} bpm"
        case SamePatient():
            case.set_doubt(None)
            return "Confirmed as the same patient"
    return ""
