"""From conditions to alarms, following the conventions of IEC 60601-1-8.

Each cause has at most one open alarm. Each second, `step` does this:

1. An alarm whose trouble has stayed away ends (`_end_if_gone`).
2. A trouble that has no alarm, or has outgrown it, is news (`_is_news`). An alarm that is sounding already may take it
   in (`_join`). Otherwise it gets its own (`_raise`).
3. An alarm that goes on takes the present words, and sounds again if its trouble is graver (`_keep`).
4. An alarm that has been silent for long enough sounds again (`_remind`).

Only `_announce` starts a sound. Only `acknowledge`, or the end of an alarm that does not latch, stops one.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec.structs import replace

from ctg_edge.alarms.attention import Button, answered_by_name, highest, in_order
from ctg_edge.alarms.table import RULES
from ctg_edge.alarms.troubles import PLACE, Cause, Due, Trouble, cause_of, gather, is_graver
from ctg_edge.domain.alarm import Alarm, Condition, Priority, SeenAlarm
from ctg_edge.words import Translate, Wording, in_english
from ctg_edge.words.alarms import word_alarm

SAME_EPISODE_S = 120
"""A graver rule that falls due this soon after an alarm began is part of it. A later one gets its own entry."""
_NOTHING_RIPE = len(PLACE)


class _Worst(NamedTuple):
    place: int
    words: Wording


@dataclass(slots=True)
class _Open:
    alarm: Alarm
    there_s: int
    """When its trouble was last there."""
    place: int
    """The gravest rule that it has announced and that still holds."""
    worst: _Worst
    """The gravest rule that it has met, and its latest words for that. The record keeps these when it ends."""
    joined: dict[Cause, Priority] = field(default_factory=dict)
    """The other troubles that it sounds for."""


class Lifecycle:
    """Every method that can change an alarm returns the alarms that it changed, for the record."""

    def __init__(self, delays_s: dict[str, int], pause_s: int, t_s: int = 0, translate: Translate = in_english) -> None:
        self.t_s = t_s
        self.shown: tuple[Alarm, ...] = ()
        """Active or latched. The first is the headline, which need not have the highest priority."""
        self._delays_s = delays_s
        self._pause_s = pause_s
        self._translate = translate
        self._paused_until_s = 0
        self._open: dict[Cause, _Open] = {}
        self._latched: dict[Cause, Alarm] = {}
        self._ended: list[Alarm] = []
        """Since the last time that changes were returned."""
        self._button = Button()

    @property
    def pause_left_s(self) -> int:
        return max(0, self._paused_until_s - self.t_s)

    @property
    def audible(self) -> Priority | None:
        return None if self.pause_left_s else highest(alarm for alarm in self.shown if alarm.sounding)

    @property
    def visible(self) -> Priority | None:
        """For the lamp."""
        return highest(self.shown)

    def step(self, t_s: int, conditions: list[Condition], engine_starting: bool = False) -> list[Alarm]:
        """While the engine is starting nothing is known about its conditions, so their alarms stay as they are."""
        self.t_s = t_s
        if not conditions and not self._open:
            return []
        troubles = gather(conditions, self._delays_s)
        for cause in list(self._open):
            self._end_if_gone(cause, troubles.get(cause), engine_starting)
        for cause, trouble in troubles.items():
            if trouble.due and self._is_news(cause, trouble.due) and not self._join(cause, trouble.due):
                self._raise(cause, trouble, trouble.due)
            if cause in self._open and self._open[cause].there_s == t_s:
                self._keep(self._open[cause], trouble)
        for cause, entry in self._open.items():
            self._list_joined(entry, troubles)
            fading = cause in troubles and troubles[cause].fading
            if entry.joined or (entry.there_s == t_s and not fading):
                self._remind(entry)
        return self._publish()

    def acknowledge(self, seen: Collection[SeenAlarm] | None = None) -> list[Alarm]:
        """Silence the alarms that a screen names, or those that a bare press can be an answer to.

        A latched alarm goes; an active one stays on the screen.
        """
        answered = self._button.press(self.t_s, self.shown) if seen is None else answered_by_name(self.shown, seen)
        for alarm in answered:
            cause = cause_of(alarm.id, alarm.fetus)
            first_s, *again_s = *alarm.acknowledgements_s, self.t_s
            quiet = replace(alarm, acknowledged_s=first_s, acknowledged_again_s=tuple(again_s), sounding_again=False)
            if alarm.end_s is None:
                self._open[cause].alarm = quiet
            else:
                del self._latched[cause]
                self._ended.append(quiet)
        return self._publish()

    def pause_audio(self) -> None:
        self._paused_until_s = self.t_s + self._pause_s

    def resume_audio(self) -> None:
        self._paused_until_s = 0

    def restore(self, alarms: Iterable[Alarm]) -> list[Alarm]:
        """Take up those of a case's alarms that were active or latched. Another case's are `moved` first."""
        for alarm in sorted((alarm for alarm in alarms if alarm.id in RULES), key=lambda alarm: alarm.start_s):
            cause, place = cause_of(alarm.id, alarm.fetus), PLACE[alarm.id]
            if alarm.end_s is None:
                self._open[cause] = _Open(alarm, self.t_s, place, _Worst(place, Wording(alarm.text, alarm.check)))
            if alarm.priority is Priority.HIGH:
                self._latched.pop(cause, None)
                if alarm.end_s is not None and alarm.sounding:
                    self._latched[cause] = alarm
        return self._publish()

    def _end_if_gone(self, cause: Cause, trouble: Trouble | None, engine_starting: bool) -> None:
        entry = self._open[cause]
        rule = RULES[entry.alarm.id]
        # A condition that is older than the alarm keeps it going, even if it could not have raised it yet.
        there = trouble and (trouble.ripe or rule.relapses or trouble.age_s > self.t_s - entry.alarm.start_s)
        if there or (engine_starting and rule.needs_engine):
            entry.there_s = self.t_s
        elif self.t_s - entry.there_s > rule.hysteresis_s:
            self._end(cause, latch=entry.alarm.priority is Priority.HIGH)

    def _is_news(self, cause: Cause, due: Due) -> bool:
        entry = self._open.get(cause)
        if entry is None:
            return True
        alarm = entry.alarm
        if due.priority is not alarm.priority:
            return due.priority.rank > alarm.priority.rank
        graver_than_ever = all(is_graver(PLACE[due.id], place) for place in (entry.place, entry.worst.place))
        return graver_than_ever and self.t_s - alarm.start_s > SAME_EPISODE_S

    def _join(self, cause: Cause, due: Due) -> bool:
        """Whether another alarm sounds for this. One that is acknowledged keeps only what it listed at the time."""
        for other in RULES[due.id].yields_to:
            cover = self._open.get((other, cause[1]))
            if cover is None or cover.alarm.priority.rank < due.priority.rank:
                continue
            if cause in cover.joined and cover.joined[cause].rank >= due.priority.rank:
                return True
            if cover.alarm.sounding:
                cover.joined[cause] = due.priority
                self._announce(cover)
                return True
        return False

    def _raise(self, cause: Cause, trouble: Trouble, due: Due) -> None:
        onsets_s = [max(0, self.t_s - trouble.age_s)]
        if cause in self._open:
            outgrown = self._open[cause].alarm
            onsets_s.append(outgrown.start_s if outgrown.onset_s is None else outgrown.onset_s)
            self._end(cause, latch=False)
        if due.priority is Priority.HIGH:
            self._latched.pop(cause, None)  # The new alarm carries the latch on.
        alarm = Alarm(due.id, RULES[due.id].kind, due.priority, cause[1], self.t_s, onset_s=min(onsets_s))
        words = word_alarm(trouble.gravest, self._translate)
        self._open[cause] = _Open(alarm, self.t_s, due.place, _Worst(due.place, words))
        self._announce(self._open[cause])

    def _keep(self, entry: _Open, trouble: Trouble) -> None:
        if trouble.due and is_graver(trouble.due.place, entry.place):
            entry.place = trouble.due.place
            self._announce(entry)
        place = PLACE[trouble.gravest.id] if trouble.ripe else _NOTHING_RIPE
        if is_graver(entry.place, place):
            entry.place = place  # It has eased, so a return to what it was will be announced again.
        if trouble.gravest.fading and entry.alarm.text:
            return
        words = word_alarm(trouble.gravest, self._translate)
        entry.alarm = replace(entry.alarm, text=words.text, check=words.check)
        announced, at_its_worst = place == entry.place, not is_graver(entry.worst.place, place)
        if announced and at_its_worst:
            entry.worst = _Worst(place, words)

    def _remind(self, entry: _Open) -> None:
        alarm = entry.alarm
        reminder_s = RULES[alarm.id].reminder_s(alarm.priority)
        if reminder_s and not alarm.sounding and self.t_s - alarm.acknowledgements_s[-1] >= reminder_s:
            self._announce(entry, ends_pause=False)

    def _announce(self, entry: _Open, ends_pause: bool = True) -> None:
        entry.alarm = replace(entry.alarm, announced_s=self.t_s, sounding_again=entry.alarm.acknowledged_s is not None)
        if ends_pause:
            self.resume_audio()

    def _list_joined(self, entry: _Open, troubles: dict[Cause, Trouble]) -> None:
        ripe = {cause for cause, trouble in troubles.items() if trouble.ripe}
        entry.joined = {cause: priority for cause, priority in entry.joined.items() if cause in ripe}
        texts = (word_alarm(troubles[cause].gravest, self._translate).text for cause in entry.joined)
        entry.alarm = replace(entry.alarm, also=tuple(texts))

    def _end(self, cause: Cause, latch: bool) -> None:
        entry = self._open.pop(cause)
        text, check = entry.worst.words
        alarm = replace(entry.alarm, end_s=self.t_s, text=text, check=check)
        if latch and alarm.sounding:
            self._latched[cause] = alarm
        else:
            self._ended.append(alarm)

    def _publish(self) -> list[Alarm]:
        before, ended, self._ended = self.shown, self._ended, []
        self.shown = in_order([*(entry.alarm for entry in self._open.values()), *self._latched.values()])
        self._button.hear(self.t_s, self.shown)
        return [*ended, *(alarm for alarm in self.shown if alarm not in before)]
