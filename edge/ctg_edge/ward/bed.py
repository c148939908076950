"""One bed as the ward knows it: what it last said, and whether that may still be believed. No I/O, and no clock."""

import math
from typing import Any

import msgspec

from ctg_edge.alarms.attention import highest
from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.uplink.mqtt.payloads import SHEET_S, SHEETS, Bulletin, Sheet
from ctg_edge.ward.words import TROUBLE_WORDS
from ctg_edge.words import Translate

QUIET_S = 6.0
"""A bed speaks every second. The broker's own notice of its death can take over twice as long as this."""
SUSPECT_S = 10.0
"""How long an unreadable message, or a second box with the bed's name, stays an alarm."""
CLOCK_SLACK = 0.01
"""The share by which a bed's clock may run slower than ours without its messages seeming late."""
RECENT_SHEETS = 12

_GRAVITY = {name: place for place, name in enumerate(reversed(RULES), 1)}
_LIVE_FIELDS = (
    "rates",
    "minutes",
    "false_signal",
    "receiving",
    "standby",
    "audio_pause_s",
    "monitoring_pause_s",
    "ask_same_patient",
    "patient",
)
"""Shown only while the bed is online."""
_STRIP_FIELDS = ("case", "t_s", "twins", "limits", "provisional", "tail")


class Bed:
    def __init__(self, key: str, name: str, now: float) -> None:
        self.key, self.name = key, name
        self.revision = 0
        self._last: Bulletin | None = None
        self._rival: Bulletin | None = None
        """The last word of the sender before this one."""
        self._awaited_until = now + QUIET_S
        self._spoke_at = self._unreadable_until = self._shared_until = -math.inf
        self._sheets: dict[int, tuple[int, Sheet]] = {}

    @property
    def case_id(self) -> str | None:
        return self._last.case.id if self._last and self._last.case else None

    def hear(self, bulletin: Bulletin, now: float) -> None:
        last, case_id = self._last, self.case_id
        if last is None or bulletin.sender != last.sender:
            if self._rival and bulletin.sender == self._rival.sender:
                self._shared_until = now + SUSPECT_S
            self._rival, self._spoke_at = last, now
        elif self._spoke_at == -math.inf:
            self._spoke_at = now
        else:
            # It counts from when it was sent: a broker that thaws delivers what it held, and that is no sign of life.
            self._spoke_at = min(now, self._spoke_at + (bulletin.sent_s - last.sent_s) * (1 + CLOCK_SLACK))
        self._last, self.name = bulletin, bulletin.bed
        if self.case_id != case_id:
            self._sheets.clear()
        self.revision += 1

    def leave(self) -> None:
        """The broker says that its connection has ended."""
        self._spoke_at = self._awaited_until = -math.inf

    def garble(self, now: float) -> None:
        self._unreadable_until = now + SUSPECT_S

    def keep(self, sheet: Sheet) -> None:
        if sheet.case == self.case_id:
            self.revision += 1
            self._sheets[sheet.index % SHEETS] = (self.revision, sheet)

    def sheet(self, index: int) -> tuple[int, Sheet] | None:
        """With its revision."""
        held = self._sheets.get(index % SHEETS)
        return held if held and held[1].index == index else None

    def trouble(self, now: float, broker_lost: bool) -> str | None:
        """A key of `TROUBLE_WORDS`."""
        if broker_lost:
            return "broker_lost"
        if now < self._shared_until:
            return "bed_name_shared"
        if now < self._unreadable_until:
            return "bed_unreadable"
        if now > max(self._spoke_at + QUIET_S, self._awaited_until if self._last is None else -math.inf):
            return "bed_silent"
        return None

    def is_online(self, now: float, broker_lost: bool) -> bool:
        return not broker_lost and self._shared_until <= now <= self._spoke_at + QUIET_S

    def view(self, now: float, broker_lost: bool, translate: Translate) -> dict[str, Any]:
        """An element of `GET /api/beds`."""
        last = self._last
        live = last if self.is_online(now, broker_lost) else None
        alarms, audible = (list(live.alarms), live.audible) if live else ([], None)
        if trouble := self.trouble(now, broker_lost):
            text, check = map(translate, TROUBLE_WORDS[trouble])
            priority = Priority.LOW if live else self._priority_of_silence(now)
            alarms.append(Alarm(trouble, "technical", priority, None, 0, text=text, check=check))
            audible = audible or priority
        view = {
            "bed": self.name,
            "key": self.key,
            "online": live is not None,
            "alarms": alarms,
            "priority": highest(alarms),
            "urgency": max(map(_urgency, alarms), default=0),
            "audible": audible,
            "last_alarms": last.alarms if last and not live else (),
        }
        view |= {name: getattr(live, name, None) for name in _LIVE_FIELDS}
        if last is None or now < self._shared_until:
            return view | {"strip": None}
        newest = last.t_s // SHEET_S
        recent = {index: self.sheet(index) for index in range(max(newest - RECENT_SHEETS, 0), newest + 1)}
        revisions = {index: held[0] if held else 0 for index, held in recent.items()}
        return view | {"strip": {name: getattr(last, name) for name in _STRIP_FIELDS} | {"sheets": revisions}}

    def _priority_of_silence(self, now: float) -> Priority:
        """Losing sight of a bed never makes it quieter. It is low only if the bed was last seen empty."""
        heard = [each for each in (self._last, self._rival if now < self._shared_until else None) if each]
        floor = Priority.LOW if heard and all(each.standby for each in heard) else Priority.MEDIUM
        return max((floor, *(alarm.priority for each in heard for alarm in each.alarms)), key=lambda each: each.rank)


def _urgency(alarm: Alarm) -> int:
    """Greater is more urgent: by priority, then unanswered, then present, then earlier in the table of alarms."""
    standing = 4 * alarm.priority.rank + 2 * alarm.sounding + (alarm.end_s is None)
    return standing * (len(RULES) + 1) + _GRAVITY.get(alarm.id, 0)


def for_page(sheet: Sheet) -> Sheet:
    return msgspec.structs.replace(sheet, rows=sheet.unpacked_rows())
