"""Follows each alarm through the phases of IHE's alert communication: start, update, escalate, end or reset."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import State
from ctg_edge.uplink import codes
from ctg_edge.uplink.hl7.encoding import ALARMS, SENDER, Encoded, Field, Row, Whose, compose, new_id, stamp
from ctg_edge.uplink.hl7.observations import TOCO_PLACE, fetal_place, rate_row
from ctg_edge.words.entries import alarm_text

_PRIORITIES = {Priority.HIGH: "PH", Priority.MEDIUM: "PM", Priority.LOW: "PL"}
_KINDS = {"physiological": "SP", "technical": "ST"}

_Key = tuple[str, str, int | None, Priority, int]


class Alert(msgspec.Struct, frozen=True):
    """An alarm that the receiver has been told of, as it was last told."""

    id: str
    """OBR-3 of its first message."""
    case_id: str
    whose: Whose
    alarm: Alarm
    audio_paused: bool = False

    @property
    def key(self) -> _Key:
        return _key(self.case_id, self.alarm)

    @property
    def latched(self) -> bool:
        return self.alarm.end_s is not None

    @property
    def inactivation(self) -> str:
        states = (("audio-paused", self.audio_paused), ("alert-acknowledged", not self.alarm.sounding))
        return "~".join(name for name, holds in states if holds) or "enabled"


class Change(NamedTuple):
    alert: Alert
    phase: str
    at_s: int


def _key(case_id: str, alarm: Alarm) -> _Key:
    return case_id, alarm.id, alarm.fetus, alarm.priority, alarm.start_s


def alert_text(alarm: Alarm) -> str:
    """With the other dangers that it sounds for."""
    return "; ".join((alarm_text(alarm), *alarm.also))


def _takes_over(new: Alarm, old: Alarm) -> bool:
    """The box ends an alarm and starts another when only the priority changes."""
    same = (new.id, new.fetus, new.start_s) == (old.id, old.fetus, old.end_s)
    return same and new.priority is not old.priority


class Alerts:
    def __init__(self, standing: Sequence[Alert] = ()) -> None:
        """`standing` is what an earlier process left open. Each is continued or ended at the first `follow`."""
        self._open = {alert.key: alert for alert in standing}
        self._inherited = set(self._open)

    @property
    def standing(self) -> list[Alert]:
        return list(self._open.values())

    def follow(self, changed: Sequence[Alarm], state: State) -> Iterator[Change]:
        """`changed` are the record's entries since the last state. They hold what came and went in between."""
        case_id = state.case.id if state.case else ""
        yield from self._end([key for key in self._open if key[0] != case_id], state.t_s)
        shown = {_key(case_id, alarm): alarm for alarm in state.alarms}
        whose, paused = Whose.of(state), state.audio_pause_s > 0
        for alarm in (*changed, *state.alarms):
            key = _key(case_id, alarm)
            known, over = self._open.get(key), alarm.end_s is not None and key not in shown
            if known is None and over:
                continue
            # An alarm that began as hers ends as hers, or her record would hold it open for ever.
            owner = known.whose if known and whose.in_doubt else whose
            alert = self._open[key] = Alert(known.id if known else new_id(), case_id, owner, alarm, paused)
            if known is None:
                yield Change(alert, "start", alarm.start_s)
            elif not over:
                yield from self._update(known, alert, state.t_s)
            elif successor := next((each for each in changed if _takes_over(each, alarm)), None):
                del self._open[key]
                alert = replace(alert, whose=whose, alarm=successor)
                self._open[alert.key] = alert
                rises = successor.priority.rank > alarm.priority.rank
                yield Change(alert, "escalate" if rises else "deescalate", successor.start_s)
            else:
                del self._open[key]
                yield Change(alert, *(("reset", state.t_s) if known.latched else ("end", alarm.end_s or 0)))
        yield from self._end([key for key in self._open if key not in shown], state.t_s)
        self._inherited.clear()

    def end_all(self, at_s: int) -> Iterator[Change]:
        return self._end(list(self._open), at_s)

    def _end(self, keys: list[_Key], at_s: int) -> Iterator[Change]:
        for key in keys:
            alert = self._open.pop(key)
            yield Change(alert, "reset" if alert.latched else "end", at_s)

    def _update(self, old: Alert, new: Alert, now_s: int) -> Iterator[Change]:
        if new.latched and not old.latched:
            yield Change(new, "update", new.alarm.end_s or 0)
        elif (new.inactivation, alert_text(new.alarm)) != (old.inactivation, alert_text(old.alarm)):
            yield Change(new, "update", now_s)
        elif new.key in self._inherited:
            yield Change(new, "continue", now_s)
        self._inherited.discard(new.key)


def alert_message(settings: Settings, change: Change, state: State) -> bytes:
    alert, phase, at_s = change
    alarm, case = alert.alarm, state.case
    # Without its case there is no trace time to go by.
    in_case = case is not None and case.id == alert.case_id
    at_unix = case.started_unix + at_s if case and in_case else time.time()
    own = codes.local(alarm.id)
    event = (*codes.STANDARD_EVENTS[alarm.id], *own) if alarm.id in codes.STANDARD_EVENTS else (*own, "", "", "")
    if alarm.kind == "technical":
        place = f"{fetal_place(alarm.fetus)}.1" if alarm.fetus else "1.0.0.0"
        first = Row("CWE", codes.ALARM, "", (*event, "", "", alert_text(alarm)))
        source = Row("CWE", codes.ALERT_SOURCE, "", codes.FETAL_RATE if alarm.fetus else codes.MONITOR)
    else:
        place = f"{fetal_place(alarm.fetus) if alarm.fetus else TOCO_PLACE}.1"
        first = Row("ST", event, "", alert_text(alarm))
        same_woman = in_case and alert.whose.case_id == Whose.of(state).case_id
        rate_bpm = _rate_bpm(alarm, state) if same_woman and at_s == state.t_s else None
        source = rate_row("", rate_bpm, state) if alarm.fetus else Row("NM", codes.TOCO, "")
    standing = "inactive" if phase in ("end", "reset") else "latched" if alert.latched else "active"
    rows = [
        first._replace(at_unix=at_unix),
        source,
        Row("ST", codes.EVENT_PHASE, "", phase),
        Row("ST", codes.ALARM_STATE, "", standing),
        Row("ST", codes.INACTIVATION_STATE, "", Encoded(alert.inactivation)),
        Row("ST", codes.ALARM_PRIORITY, "", _PRIORITIES[alarm.priority]),
        Row("ST", codes.ALERT_TYPE, "", _KINDS[alarm.kind]),
    ]
    order: dict[int, Field] = {7: stamp(time.time())}
    order |= {3: (alert.id, SENDER)} if phase == "start" else {29: ("", Encoded(f"{alert.id}&{SENDER}"))}
    placed = (row._replace(place=f"{place}.{facet}") for facet, row in enumerate(rows, 1))
    return compose(settings, alert.whose, ALARMS, order, placed)


def _rate_bpm(alarm: Alarm, state: State) -> float | None:
    """That fetus's rate now, unless the box takes it for the mother's."""
    channels = zip((1, 2), (state.rates.fhr1, state.rates.fhr2), state.false_signal, strict=True)
    own = (rate for channel, rate, false in channels if not false and (channel == alarm.fetus or not state.twins))
    return next(filter(None, own), None)
