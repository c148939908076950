"""What a user can tell the runtime."""

import msgspec

from ctg_edge.domain.settings import HighLimit, LowLimit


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
