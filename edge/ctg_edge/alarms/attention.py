"""Which alarm is the headline, and which alarms a press of Acknowledge is an answer to."""

from collections.abc import Collection, Iterable, Sequence

from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Alarm, Priority, SeenAlarm

REACTION_S = 2
"""Nobody has read an alarm that is younger than this."""


def in_order(alarms: Iterable[Alarm]) -> tuple[Alarm, ...]:
    """The most urgent first. Alarms that have ended come last while any danger is present, and otherwise first."""
    ranked = sorted(alarms, key=lambda alarm: (-alarm.priority.rank, not alarm.sounding, alarm.kind, -alarm.start_s))
    present = [alarm for alarm in ranked if alarm.end_s is None]
    ended = [alarm for alarm in ranked if alarm.end_s is not None]
    in_danger = any(not RULES[alarm.id].box_fault for alarm in present)
    return (*present, *ended) if in_danger else (*ended, *present)


def highest(alarms: Iterable[Alarm]) -> Priority | None:
    return max((alarm.priority for alarm in alarms), key=lambda priority: priority.rank, default=None)


def answered_by_name(shown: Sequence[Alarm], seen: Collection[SeenAlarm]) -> list[Alarm]:
    return [alarm for alarm in shown if alarm.sounding and alarm.as_seen in seen]


class Button:
    """A press that names no alarm. It cannot be meant for one that came in the last moment, on the heels of another."""

    def __init__(self) -> None:
        self._sounding = False
        self._quiet_from_s = -REACTION_S
        self._waiting_from_s = 0
        """When the sound began that the next press answers."""

    def hear(self, t_s: int, shown: Sequence[Alarm]) -> None:
        """Call it whenever what is shown may have changed."""
        sounding = any(alarm.sounding for alarm in shown)
        if self._sounding:
            self._quiet_from_s = t_s
        elif sounding and t_s - self._quiet_from_s >= REACTION_S:
            self._waiting_from_s = t_s
        self._sounding = sounding

    def press(self, t_s: int, shown: Sequence[Alarm]) -> list[Alarm]:
        """The first alarm that sounds, and those like it: one press never answers both a present and an ended one."""
        read_until_s = max(self._waiting_from_s, t_s - REACTION_S)
        self._waiting_from_s = t_s
        read = [alarm for alarm in shown if alarm.sounding and (alarm.announced_s or 0) <= read_until_s]
        return [alarm for alarm in read if (alarm.end_s is None) == (read[0].end_s is None)]
