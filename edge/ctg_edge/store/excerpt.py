"""A span of a stored case, with or without what could tell whose it is. Every export and report reads through it."""

from collections.abc import Collection
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import asdict, replace

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Minute
from ctg_edge.domain.state import Entry, Patient, Remark
from ctg_edge.domain.trace import Second
from ctg_edge.errors import InputError
from ctg_edge.recordings.recording import Recording
from ctg_edge.store.packing import KINDS, Kind
from ctg_edge.store.reader import Reader, StoredCase
from ctg_edge.store.schema import CASE_STRIDE

ANONYMOUS_ID = "anonymous"
"""A case's own id holds its date."""
UNDATED = 0.0
"""The `started_unix` of an anonymous case."""

_TIMES = ("t_s", "start_s", "end_s", "peak_s", "known_s", "onset_s", "announced_s", "acknowledged_s")
_COMMANDS_WITH_NOTHING_TYPED = {
    *("acknowledge", "pause_audio", "resume_audio", "pause_monitoring", "resume_monitoring"),
    *("set_twins", "set_limits", "same_patient", "end_case"),
}

Timed = TypeVar("Timed", bound=Struct)


class _CutCase(StoredCase, frozen=True):
    """How far its events are final depends on the whole case, and not on where it was cut."""

    final_s: int = 0

    @property
    def final_until_s(self) -> int:
        return self.final_s


class Excerpt(Reader):
    """Reads as a record of the one case `self.shown`, whose time 0 is the start of the span."""

    def __init__(
        self, reader: Reader, case: StoredCase, from_s: int = 0, to_s: int | None = None, anonymous: bool = False
    ) -> None:
        super().__init__(reader.path)
        to_s = case.end_s if to_s is None else min(to_s, case.end_s)
        if not 0 <= from_s < to_s:
            raise InputError(f"the span from {from_s} s to {to_s} s holds nothing of a case of {case.end_s} s")
        self._reader, self._case_id, self._from_s, self._anonymous = reader, case.id, from_s, anonymous
        self._to_s = to_s
        # Notes and alarms go on after the last sample, as when the monitor is switched off before the birth is marked.
        self._entries_to_s = CASE_STRIDE if to_s == case.end_s else to_s
        break_end_s = case.break_end_s
        self.shown = replace(
            _CutCase(**asdict(case)),
            id=case.id if to_s - from_s == case.end_s else f"{case.id}_{from_s}-{to_s}s",
            started_unix=case.started_unix + from_s,
            end_s=to_s - from_s,
            final_s=min(max(case.final_until_s, from_s), to_s) - from_s,
            break_end_s=None if break_end_s is None or break_end_s >= to_s else max(break_end_s - from_s, 0),
        )
        if anonymous:
            dates = {"started_unix": UNDATED, "last_unix": UNDATED}
            self.shown = replace(self.shown, id=ANONYMOUS_ID, boot_id="", bed="", patient=Patient(), **dates)

    def cases(self) -> list[StoredCase]:
        return [self.shown]

    def seconds(self, case_id: str, from_s: int = 0, to_s: int | None = None) -> list[tuple[int, Second]]:
        seconds = self._reader.seconds(self._case_id, self._from_s + from_s, self._end(to_s, self._to_s))
        return [(t_s - self._from_s, second) for t_s, second in seconds]

    def recording(self, case_id: str, from_s: int = 0, to_s: int | None = None) -> Recording:
        whole = self._reader.recording(self._case_id, self._from_s + from_s, self._end(to_s, self._to_s))
        return Recording(self.shown.id, whole.fhr1, whole.fhr2, whole.mhr, whole.toco)

    def entries(
        self, case_id: str, from_s: float = 0, to_s: float | None = None, kinds: Collection[Kind] = KINDS
    ) -> list[Entry]:
        found = self._reader.entries(self._case_id, self._from_s + from_s, self._end(to_s, self._entries_to_s), kinds)
        kept = filter(None, map(_without_identity, found)) if self._anonymous else found
        return [_earlier(entry, self._from_s) for entry in kept]

    def trends(self, case_id: str, from_s: float = 0, to_s: float | None = None) -> list[Minute]:
        found = self._reader.trends(self._case_id, self._from_s + from_s, self._end(to_s, self._entries_to_s))
        return [_earlier(minute, self._from_s) for minute in found]

    def _end(self, to_s: float | None, limit_s: int) -> int:
        return limit_s if to_s is None else min(self._from_s + int(to_s), limit_s)


def unconfirmed_from_s(case: StoredCase) -> int | None:
    """From when nobody has said whose the trace is: all of a stretch kept apart, or since a break still asked about."""
    return 0 if case.unconfirmed else case.break_end_s


def _without_identity(entry: Entry) -> Entry | None:
    """Only what is known to hold no typed text, serial number or date is kept."""
    if isinstance(entry, Alarm):
        return replace(entry, check="")  # The cause of a technical alarm can name a file, by its date.
    if not isinstance(entry, Remark) or entry.kind == "maternal":
        return entry
    if entry.kind == "marker":
        return Remark(entry.t_s, "marker", "")
    command = entry.data.get("command", entry.data.get("act"))
    is_plain_action = entry.kind == "action" and command in _COMMANDS_WITH_NOTHING_TYPED
    return Remark(entry.t_s, "action", entry.text) if is_plain_action else None


def _earlier(entry: Timed, by_s: int) -> Timed:
    """What began before the span keeps its true time, which is then negative."""
    if not by_s:
        return entry
    changes = {name: t_s - by_s for name in _TIMES if (t_s := getattr(entry, name, None)) is not None}
    if isinstance(entry, Alarm):
        changes["acknowledged_again_s"] = tuple(t_s - by_s for t_s in entry.acknowledged_again_s)
    if isinstance(entry, Minute) and entry.reference:
        changes["reference"] = _earlier(entry.reference, by_s)
    return replace(entry, **changes)
