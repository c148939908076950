"""Takes up the open case after a restart."""

from typing import NamedTuple

from ctg_edge.domain.commands import SamePatient, SetPatient
from ctg_edge.domain.follower import Recorder
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Remark
from ctg_edge.domain.thresholds import SOMEBODY_S
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.runtime import commands
from ctg_edge.runtime.case import TAIL_S, OpenCase
from ctg_edge.runtime.catch_up import CatchUp
from ctg_edge.runtime.mother import has_heart_rate
from ctg_edge.runtime.patients import ABANDONED_S, LONG_BREAK_S, Patients, Stretch, heard_until_s
from ctg_edge.store.cover import Cover
from ctg_edge.store.reader import Reader
from ctg_edge.store.recorder import Resumed


class Outage(NamedTuple):
    """Only the wall clock spans an outage, and a Pi's stops while the power is off."""

    length_s: int | None
    """None if the clock cannot be believed."""
    is_break: bool
    is_end: bool

    @classmethod
    def measure(cls, stored: Resumed, now_unix: float, record_failing: bool) -> "Outage":
        """A record that is failing may have missed a change of patient."""
        length_s = now_unix - stored.last_unix
        return cls(
            length_s=round(length_s) if 0 <= length_s < ABANDONED_S else None,
            is_break=stored.boot_id_changed or record_failing or not 0 <= length_s < LONG_BREAK_S,
            is_end=length_s >= ABANDONED_S and not stored.boot_id_changed,
        )


class TakenUp(NamedTuple):
    case: OpenCase
    patients: Patients
    catch_up: CatchUp
    cover: Cover


def take_up(stored: Resumed, outage: Outage, settings: Settings, recorder: Recorder, reader: Reader) -> TakenUp:
    """The case as it stood, carried across the outage as a gap. This records nothing."""
    now_s = max(_latest_s(stored), stored.end_s + (outage.length_s or 0)) + 1
    hearts_s = [t_s for t_s, second in stored.seconds if has_heart_rate(second)]
    watched = stored.end_s > TAIL_S or len(hearts_s) >= SOMEBODY_S
    cover = stored.cover or Cover(settings.box.bed, occupied=watched, watched=watched)
    patients = _patients(stored, cover, hearts_s, now_s, reader)

    case = OpenCase(settings, stored.case, recorder, max(0, now_s - TAIL_S))
    channels = case.pipeline.channels
    case.set_break(patients.stretch.break_s if patients.stretch else None)
    for alarm in stored.alarms:
        case.hold(alarm)
    for remark in stored.remarks:
        case.hold(remark)
        if remark.kind == "maternal":
            case.vitals.recall(remark)
    # The cover says whether the mother's pulse was taken for a patient, so recalling it must not decide that again.
    channels.await_fetus()
    if cover.watched or sum(any(one.fhr1.bpm + one.fhr2.bpm) for _, one in stored.seconds) >= SOMEBODY_S:
        channels.admit()
    twins = len(stored.minutes) > 1 and stored.minutes[0].t_s == stored.minutes[1].t_s
    case.pipeline.assessment.twins |= twins
    seconds = dict(stored.seconds)
    choices = [(remark.t_s, choice) for remark in stored.remarks if (choice := commands.choice_of(remark))]
    case.recall((seconds.get(t_s, GAP) for t_s in range(case.t_s, now_s)), choices)
    channels.await_fetus(cover.vacated)
    if not any(alarm.id == "link_lost" and alarm.end_s is None for alarm in stored.alarms):
        channels.forget_silence()
    case.pipeline.alarms.restore(stored.alarms)

    minute_s = max((minute.t_s for minute in stored.minutes), default=0)
    return TakenUp(case, patients, CatchUp(case, minute_s, stored.last_event_known_s, stored.minutes, twins), cover)


def _latest_s(stored: Resumed) -> int:
    """Trace time ran on while the link was silent, and must not go back."""
    times_s = [minute.t_s for minute in stored.minutes] + [remark.t_s for remark in stored.remarks]
    for alarm in stored.alarms:
        times_s += [alarm.start_s, alarm.end_s or 0, alarm.announced_s or 0, *alarm.acknowledgements_s]
    return max(times_s, default=0)


def _patients(stored: Resumed, cover: Cover, hearts_s: list[int], now_s: int, reader: Reader) -> Patients:
    """From the remarks and the trace, since an older release may have added to those and left the cover behind."""
    heart_s = max(len(hearts_s), SOMEBODY_S * cover.watched)
    notes_s = [remark.t_s for remark in stored.remarks if commands.is_note(remark)]
    signs_s = [remark.t_s for remark in stored.remarks if _is_sign(remark)]
    signs_s += [max(0, stored.end_s - TAIL_S), heard_until_s(hearts_s)]
    patients = Patients(
        is_open=True,
        t_s=now_s,
        patient=cover.patient,
        unconfirmed=cover.unconfirmed,
        seen_s=max(signs_s + (notes_s if heart_s < SOMEBODY_S else [])),
        heart_s=heart_s,
        vacated=cover.vacated,
        noted=cover.occupied or bool(notes_s),
    )
    if (break_s := _open_break_s(stored.remarks)) is not None:
        heard = reader.first_second(stored.case.id, break_s, has_heart_rate) is not None
        at_hand = break_s >= stored.end_s - TAIL_S
        patients.stretch = Stretch(
            break_s,
            first_s=reader.first_second(stored.case.id, break_s, _was_received),
            occupied=heard or any(t_s > break_s for t_s in notes_s),
            heart_s=sum(t_s >= break_s for t_s in hearts_s) if at_hand else SOMEBODY_S * heard,
        )
        if not heard:
            patients.seen_s = max([patients.seen_s, *notes_s])
        if cover.break_s == break_s:
            patients.stretch.patient = cover.newcomer
    return patients


def _open_break_s(remarks: list[Remark]) -> int | None:
    for remark in reversed(remarks):
        if remark.is_question:
            return int(remark.data["doubt_s"])
        if isinstance(commands.command_of(remark), SamePatient):
            return None
    return None


def _is_sign(remark: Remark) -> bool:
    """The time since a break is counted afresh from this."""
    return remark.is_question or remark.data.get("break", False) or isinstance(commands.command_of(remark), SetPatient)


def _was_received(second: Second) -> bool:
    return second.received
