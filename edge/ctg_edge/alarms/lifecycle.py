"""From conditions to alarms, following the conventions of IEC 60601-1-8."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from msgspec.structs import replace

from ctg_edge.alarms.table import RULES
from ctg_edge.alarms.table.rule import Rule
from ctg_edge.domain.alarm import Alarm, Condition, Priority
from ctg_edge.words import Translate, in_english
from ctg_edge.words.alarms import word_alarm

_ORDER = {name: place for place, name in enumerate(RULES)}

_Cause = tuple[str, int | None]
"""A rule's cause, and the fetus."""

SAME_EPISODE_S = 120
"""A graver rule that falls due this soon after an alarm began is part of it. A later one gets its own entry."""


class _Due(NamedTuple):
    priority: Priority
    condition: Condition
    """The most urgent of a cause's conditions."""
    gravest: int
    """The earliest place in the table among all of them."""


@dataclass(slots=True)
class _Open:
    alarm: Alarm
    due_s: int
    """When its cause was last there."""
    gravest: int


class Lifecycle:
    """Every method that can change an alarm returns the alarms that it changed, for the record."""

    def __init__(self, delays_s: dict[str, int], pause_s: int, t_s: int = 0, translate: Translate = in_english) -> None:
        self.t_s = t_s
        self.shown: tuple[Alarm, ...] = ()
        """Active or latched, the most urgent first."""
        self._delays_s = delays_s
        self._pause_s = pause_s
        self._translate = translate
        self._paused_until_s = 0
        self._open: dict[_Cause, _Open] = {}
        self._latched: dict[_Cause, Alarm] = {}

    @property
    def pause_left_s(self) -> int:
        return max(0, self._paused_until_s - self.t_s)

    @property
    def audible(self) -> Priority | None:
        if self.shown and not self.pause_left_s:
            return next((alarm.priority for alarm in self.shown if alarm.acknowledged_s is None), None)
        return None

    def step(self, t_s: int, conditions: list[Condition], engine_starting: bool = False) -> list[Alarm]:
        """While the engine is starting nothing is known about its conditions, so their alarms stay as they are."""
        self.t_s = t_s
        due = self._due(conditions) if conditions else {}
        if not due and not self._open:
            return []
        changed: list[Alarm] = []
        for cause in sorted(due, key=lambda cause: due[cause].gravest):
            self._raise(cause, due[cause], changed)
        for condition in conditions:
            # One that is older than its cause's alarm keeps that going, even if it could not have raised it yet.
            held = self._open.get((RULES[condition.id].cause, condition.fetus))
            if held and condition.lasted_s > t_s - held.alarm.start_s:
                held.due_s = t_s
        for cause, entry in list(self._open.items()):
            rule = RULES[entry.alarm.id]
            if engine_starting and rule.needs_engine:
                entry.due_s = t_s
            elif t_s - entry.due_s > rule.hysteresis_s:
                self._end(cause, changed, latch=entry.alarm.priority is Priority.HIGH)
        return self._publish(changed)

    def acknowledge(self) -> list[Alarm]:
        """Silence what is sounding. A latched alarm goes; an active one stays on the screen."""
        changed = [replace(alarm, acknowledged_s=self.t_s) for alarm in self._latched.values()]
        self._latched.clear()
        for entry in self._open.values():
            if entry.alarm.acknowledged_s is None:
                entry.alarm = replace(entry.alarm, acknowledged_s=self.t_s)
                changed.append(entry.alarm)
        return self._publish(changed)

    def pause_audio(self) -> None:
        self._paused_until_s = self.t_s + self._pause_s

    def resume_audio(self) -> None:
        self._paused_until_s = 0

    def restore(self, alarms: Iterable[Alarm]) -> list[Alarm]:
        """Take up those of a case's alarms that were active or latched."""
        for alarm in sorted(alarms, key=lambda alarm: alarm.start_s):
            if alarm.id not in RULES:
                continue
            cause = (RULES[alarm.id].cause, alarm.fetus)
            if alarm.end_s is None:
                self._open[cause] = _Open(alarm, self.t_s, _ORDER[alarm.id])
            if alarm.priority is Priority.HIGH:
                self._latched.pop(cause, None)
                if alarm.end_s is not None and alarm.acknowledged_s is None:
                    self._latched[cause] = alarm
        return self._publish([*(entry.alarm for entry in self._open.values()), *self._latched.values()])

    def _due(self, conditions: list[Condition]) -> dict[_Cause, _Due]:
        """By cause, of the conditions that have outlasted their delay."""
        due: dict[_Cause, _Due] = {}
        ripe = [condition for condition in conditions if condition.lasted_s >= self._delays_s[condition.id]]
        for condition in sorted(ripe, key=lambda condition: _ORDER[condition.id]):
            rule = RULES[condition.id]
            risen = condition.urgent or (rule.rise_s is not None and condition.lasted_s >= rule.rise_s)
            priority = rule.rises_to if risen and rule.rises_to else rule.priority
            cause = (rule.cause, condition.fetus)
            graver = due.setdefault(cause, _Due(priority, condition, _ORDER[rule.id]))
            if priority.rank > graver.priority.rank:
                due[cause] = _Due(priority, condition, graver.gravest)
        return due

    def _raise(self, cause: _Cause, due: _Due, changed: list[Alarm]) -> None:
        priority, condition, gravest = due
        rule, entry = RULES[condition.id], self._open.get(cause)
        if entry and self._goes_on(entry, due):
            if self._is_covered(rule, condition.fetus, entry.alarm.priority, strictly=True):
                self._end(cause, changed, latch=False)
            else:
                self._sustain(entry, due, changed)
            return
        if entry:
            self._end(cause, changed, latch=False)
        if self._is_covered(rule, condition.fetus, priority, strictly=False):
            return
        if priority is Priority.HIGH:
            self._latched.pop(cause, None)  # The new alarm carries the latch on.
        text, check = word_alarm(rule.id, condition, self._translate)
        alarm = Alarm(rule.id, rule.kind, priority, condition.fetus, self.t_s, text=text, check=check)
        self._open[cause] = _Open(alarm, self.t_s, gravest)
        self.resume_audio()
        changed.append(alarm)

    def _goes_on(self, entry: _Open, due: _Due) -> bool:
        """Whether what is due is still this alarm, and not a new one."""
        alarm = entry.alarm
        if due.priority is not alarm.priority:
            return due.priority.rank < alarm.priority.rank
        renamed = _ORDER[due.condition.id] < min(entry.gravest, _ORDER[alarm.id])
        return not renamed or self.t_s - alarm.start_s <= SAME_EPISODE_S

    def _sustain(self, entry: _Open, due: _Due, changed: list[Alarm]) -> None:
        alarm, rule = entry.alarm, RULES[entry.alarm.id]
        if due.condition.may_be_maternal or due.condition.detail:
            text, check = word_alarm(rule.id, due.condition, self._translate)
            alarm = replace(alarm, text=text, check=check)
        if due.gravest < entry.gravest:
            # What was silenced was not this: a rate that was only low has fallen under 80, say.
            alarm = replace(alarm, acknowledged_s=None)
            self.resume_audio()
        if rule.remind_s and alarm.acknowledged_s is not None and self.t_s - alarm.acknowledged_s >= rule.remind_s:
            alarm = replace(alarm, acknowledged_s=None)
        entry.due_s, entry.gravest = self.t_s, due.gravest
        if alarm != entry.alarm:
            entry.alarm = alarm
            changed.append(alarm)

    def _is_covered(self, rule: Rule, fetus: int | None, priority: Priority, strictly: bool) -> bool:
        """Another alarm already says this. It takes a higher priority to displace an alarm that is open."""
        for cause in rule.yields_to:
            other = self._open.get((cause, fetus)) or self._open.get((cause, None))
            if other and other.alarm.priority.rank >= priority.rank + strictly:
                return True
        return False

    def _end(self, cause: _Cause, changed: list[Alarm], latch: bool) -> None:
        alarm = replace(self._open.pop(cause).alarm, end_s=self.t_s)
        if latch and alarm.acknowledged_s is None:
            self._latched[cause] = alarm
        changed.append(alarm)

    def _publish(self, changed: list[Alarm]) -> list[Alarm]:
        if changed:
            alarms = [*(entry.alarm for entry in self._open.values()), *self._latched.values()]
            alarms.sort(key=lambda a: (-a.priority.rank, a.acknowledged_s is not None, a.kind, -a.start_s))
            self.shown = tuple(alarms)
        return changed
