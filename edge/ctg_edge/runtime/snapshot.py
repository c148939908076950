"""Puts together the state that the loop publishes."""

from msgspec.structs import replace

from ctg_edge.domain.state import LinkStatus, Patient, Rates, State
from ctg_edge.domain.trace import Samples, TocoSource
from ctg_edge.runtime.room import Room


def snapshot(room: Room, link: LinkStatus, notices: tuple[str, ...]) -> State:
    case, patients, loader = room.case, room.patients, room.analysis
    pipeline, second = case.pipeline, case.latest
    alarms = pipeline.alarms
    has_toco = second.received and second.toco_source is not TocoSource.NONE
    ready = pipeline.engine or (loader.make_engine and not case.case)
    failed = loader.done.is_set() and not loader.make_engine
    if not case.case:
        mother = case.vitals.since(-1, first_s=case.t_s)
    else:
        mother = case.vitals.latest if case.break_s is None else case.vitals.since(case.break_s)
    return State(
        # Trace time begins with a case's first second.
        t_s=case.t_s if case.case else 0,
        alarms=alarms.shown if case.case else tuple(replace(alarm, start_s=0, onset_s=0) for alarm in alarms.shown),
        minutes=case.minutes,
        link=link,
        case=case.case,
        rates=Rates(
            _latest(second.fhr1.bpm),
            _latest(second.fhr2.bpm),
            _latest(second.mhr.bpm),
            second.toco[-1] if has_toco else None,
        ),
        receiving=second.received,
        standby=pipeline.channels.standby,
        false_signal=pipeline.assessment.false_signal,
        twins=pipeline.assessment.twins,
        deceleration_s=tuple(findings.deceleration_s for findings in pipeline.assessment.fetuses),
        provisional=pipeline.engine.provisional() if pipeline.engine else (),
        audible=alarms.audible,
        audio_pause_s=alarms.pause_left_s,
        limits=pipeline.channels.limits,
        analysis="running" if ready else "unavailable" if failed else "starting",
        risk_threshold=loader.risk_threshold,
        ask_same_patient=case.break_s is not None,
        notices=notices,
        monitoring_pause_s=pipeline.monitoring_pause.left_s,
        bed=room.bed,
        patient=patients.present,
        mother=mother,
        break_end_s=case.break_s,
        break_start_s=patients.break_start_s,
        earlier_patient=patients.patient if patients.stretch else Patient(),
        unconfirmed=patients.unconfirmed,
    )


def _latest(samples: Samples) -> float | None:
    return samples[3] or samples[2] or samples[1] or samples[0] or None
