"""Takes up the open case after a restart."""

import logging
import time
from collections.abc import Sequence

from ctg_edge.alarms.raw import PATIENT_S
from ctg_edge.domain.follower import Recorder
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Remark
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.runtime import commands
from ctg_edge.runtime.case import LONG_BREAK_S, TAIL_S, OpenCase
from ctg_edge.store.recorder import Store

log = logging.getLogger(__name__)

ABANDONED_S = 24 * 3600
"""A case with no heart rate for this long is over."""


def resume_case(store: Store, settings: Settings, recorders: Sequence[Recorder]) -> OpenCase | None:
    """The case as it stood, carried across the outage as a gap. None if there is none to carry on."""
    stored = store.resume(TAIL_S)
    if stored is None:
        return None
    # Only the wall clock spans an outage. A Pi's stops while the power is off, so after a boot the box asks.
    outage_s = time.time() - stored.last_unix
    believable = 0 <= outage_s < ABANDONED_S
    if outage_s >= ABANDONED_S and not stored.boot_id_changed:
        store.open_case(stored.case)
        store.close_case(stored.end_s)
        return None
    end_s = max([stored.end_s, *(minute.t_s for minute in stored.minutes), *(a.start_s for a in stored.alarms)])
    now_s = max(end_s, stored.end_s + (round(outage_s) if believable else 0)) + 1

    case = OpenCase(settings, stored.case, recorders, max(0, now_s - TAIL_S))
    case.recorded_minute_s = max((minute.t_s for minute in stored.minutes), default=0)
    case.recorded_event_s = stored.last_event_known_s or 0
    if len(stored.minutes) > 1 and stored.minutes[0].t_s == stored.minutes[1].t_s:
        case.set_twins(True)
    for remark in stored.remarks:
        commands.recall(case, remark)
    seconds = dict(stored.seconds)
    while case.t_s < now_s:
        case.recall(seconds.get(case.t_s, GAP))
    # A long outage pushes the patient out of what was just recalled.
    if stored.end_s > TAIL_S or sum(map(_has_heart_rate, seconds.values())) >= PATIENT_S:
        case.pipeline.channels.admit()
    if not any(alarm.id == "link_lost" and alarm.end_s is None for alarm in stored.alarms):
        case.pipeline.channels.forget_silence()
    case.pipeline.alarms.t_s = now_s
    case.pipeline.alarms.restore(stored.alarms)

    case.record([Remark(now_s, "setup", "The box restarted", {"outage_s": round(outage_s) if believable else None})])
    # A record that is failing may have missed a change of patient.
    in_doubt = stored.boot_id_changed or not believable or outage_s >= LONG_BREAK_S or store.problem
    if in_doubt and not case.pipeline.channels.standby:
        case.ask(now_s)
    log.info("Carrying on with case %s", stored.case.id)
    return case


def _has_heart_rate(second: Second) -> bool:
    return any(second.fhr1.bpm + second.fhr2.bpm + second.mhr.bpm)
