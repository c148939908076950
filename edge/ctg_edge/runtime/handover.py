"""What passes from one case to the next: a stretch that is the next woman's, the box's faults, and a live danger."""

from msgspec.structs import replace

from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Alarm, Condition
from ctg_edge.domain.commands import PauseMonitoring
from ctg_edge.domain.follower import Move
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.runtime import commands
from ctg_edge.runtime.case import OpenCase
from ctg_edge.runtime.danger import RATE_ALARMS, Danger
from ctg_edge.runtime.patients import Split

LINGER_S = 30
"""With its rule's hysteresis: how long an alarm can outlast its cause. One that lasts longer has a cause still."""


def follow(old: OpenCase, new: OpenCase, second: Second) -> None:
    """`new` starts empty. It gets the box's own faults, and any alarm for a rate that `second` still shows."""
    new.danger = Danger(_conditions(old), old.pipeline.channels.limits) if old.case else old.danger
    going_on = [alarm for alarm in old.pipeline.alarms.shown if _goes_on(alarm, new.danger, second)]
    new.record(new.pipeline.alarms.restore(alarm.moved(-old.t_s) for alarm in going_on))


def bring_forward(waiting: OpenCase, new: OpenCase) -> None:
    """What was noted and chosen before a case's first second is hers, and is recorded at 0."""
    new.vitals = waiting.vitals.moved(-1, waiting.t_s)
    new.record(remark.moved(-remark.t_s) for remark in waiting.remarks if remark.kind in commands.NOTE_KINDS)
    for _, choice in waiting.choices.values():
        if not isinstance(choice, PauseMonitoring):
            commands.obey(new, choice)
        elif left_s := waiting.pipeline.monitoring_pause.left_s:
            commands.obey(new, PauseMonitoring(-(-left_s // 60)))


def split(old: OpenCase, step: Split, settings: Settings, case: Case) -> tuple[OpenCase, Move, list[Alarm]]:
    """The stretch as a case of its own, what the followers are to move, and the alarms that go on into it.

    An alarm that was active across the break is cut in two. This records the earlier part.
    """
    first_s = step.first_s
    from_s = max(first_s, old.oldest_s)
    seconds = list(old.seconds(from_s))
    new = OpenCase(settings, case, old.recorder, from_s - first_s)
    new.vitals = old.vitals.moved(step.break_s, first_s)
    choices = [(max(0, t_s - first_s), choice) for t_s, choice in old.choices.values() if t_s > step.break_s]
    if any(alarm.fetus == 2 and alarm.end_s is None and alarm.start_s > first_s for alarm in old.alarms.values()):
        new.pipeline.assessment.twins = True  # Until her own engine says.
    new.recall(seconds, choices)
    if step.unconfirmed and not old.pipeline.channels.standby:
        new.pipeline.channels.admit()
    # Her own timers have had the stretch. Only a clock that began before it has to be carried.
    older = [one for one in _conditions(old) if max(one.lasted_s, one.age_s) > new.t_s]
    new.danger = Danger((one for one in older if not RULES[one.id].needs_engine), new.pipeline.channels.limits)

    moved = [alarm.moved(-first_s) for alarm in old.alarms.values() if alarm.start_s > first_s]
    spanning = [alarm for alarm in old.alarms.values() if alarm.start_s <= first_s < (alarm.end_s or old.t_s + 1)]
    last_rate = next((second for second in reversed(seconds) if any(second.fhr1.bpm + second.fhr2.bpm)), GAP)
    continued = []
    for alarm in spanning:
        if _goes_on(alarm, new.danger, last_rate) or _outlasts(alarm, first_s, old.t_s):
            continued.append(alarm.moved(-first_s))
            old.record([_until(alarm, first_s)])

    new.pipeline.alarms.restore(continued + moved)
    for alarm in moved:
        new.hold(alarm)

    received = [(t_s, second) for t_s, second in enumerate(seconds, from_s - first_s) if second.received]
    remarks = [remark.moved(-first_s) for remark in old.remarks]
    return new, Move(step.break_s, first_s, case, received, [*moved, *remarks]), continued


def _conditions(case: OpenCase) -> list[Condition]:
    return [*case.pipeline.conditions, *case.danger.conditions]


def _goes_on(alarm: Alarm, danger: Danger, second: Second) -> bool:
    return alarm.end_s is None and (RULES[alarm.id].box_fault or danger.borne_out(alarm.id, second))


def _outlasts(alarm: Alarm, first_s: int, now_s: int) -> bool:
    """The stretch itself kept it going. A slow pattern does not count: that rests on the earlier woman's trace."""
    rule = RULES[alarm.id]
    lasted_s = (now_s if alarm.end_s is None else alarm.end_s) - first_s
    return (alarm.id in RATE_ALARMS or not rule.needs_engine) and lasted_s > rule.hysteresis_s + LINGER_S


def _until(alarm: Alarm, end_s: int) -> Alarm:
    """The alarm as it stood when its case ended."""
    times_s = tuple(t_s for t_s in alarm.acknowledgements_s if t_s <= end_s)
    return replace(alarm, end_s=None, acknowledged_s=min(times_s, default=None), acknowledged_again_s=times_s[1:])
