"""The open case's strip as the ward gets it, in fixed memory."""

import zlib
from collections import deque

from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Entry, Remark
from ctg_edge.domain.trace import Second
from ctg_edge.uplink.mqtt.payloads import ROW, SHEET_S, SHEETS, STEPS_PER_UNIT, BaselinePoint, Sheet

MOST_EVENTS = 60
MOST_REMARKS = 20
REMARK_CHARACTERS = 80
"""With these three, the fullest sheet stays within what the view accepts."""
_LARGEST_STEP = 0xFFFF


class _Draft:
    def __init__(self) -> None:
        self.rows = bytearray(SHEET_S * ROW.size)
        self.events: deque[Event] = deque(maxlen=MOST_EVENTS)
        self.minutes: dict[tuple[int, int], BaselinePoint] = {}
        self.remarks: deque[Remark] = deque(maxlen=MOST_REMARKS)


class Sheets:
    def __init__(self, case_id: str, with_names: bool) -> None:
        self.case_id = case_id
        self.changed: set[int] = set()
        """The indexes of the sheets that have changed. Whoever publishes them empties it."""
        self._with_names = with_names
        self._drafts: dict[int, _Draft] = {}

    def add_second(self, t_s: int, second: Second) -> None:
        samples = second.fhr1.bpm + second.fhr2.bpm + second.mhr.bpm + second.toco
        steps = (min(max(round(sample * STEPS_PER_UNIT), 0), _LARGEST_STEP) for sample in samples)
        ROW.pack_into(self._draft(t_s).rows, t_s % SHEET_S * ROW.size, *steps, second.received, second.movement)

    def add_entry(self, entry: Entry) -> None:
        """One that is already here changes nothing."""
        if isinstance(entry, Minute):
            point = BaselinePoint(entry.t_s, entry.fetus, entry.baseline)
            self._draft(entry.t_s).minutes[entry.t_s, entry.fetus] = point
        elif isinstance(entry, Event):
            if entry not in (events := self._draft(entry.end_s).events):
                events.append(entry)
        elif isinstance(entry, Remark) and entry.kind in ("marker", "note", "maternal"):
            # Staff type names into notes and marks.
            text = entry.text[:REMARK_CHARACTERS] if self._with_names else ""
            remark = entry if entry.kind == "maternal" else Remark(entry.t_s, entry.kind, text)
            if remark not in (remarks := self._draft(entry.t_s).remarks):
                remarks.append(remark)

    def rows(self, from_s: int, to_s: int) -> bytes:
        return b"".join(self._row(t_s) for t_s in range(max(from_s, 0), to_s))

    def sheet(self, index: int) -> Sheet | None:
        if (draft := self._drafts.get(index)) is None:
            return None
        rows = zlib.compress(draft.rows)
        return Sheet(self.case_id, index, rows, (*draft.events,), (*draft.minutes.values(),), (*draft.remarks,))

    def _row(self, t_s: int) -> bytes:
        draft, at = self._drafts.get(t_s // SHEET_S), t_s % SHEET_S * ROW.size
        return bytes(draft.rows[at : at + ROW.size] if draft else ROW.size)

    def _draft(self, t_s: float) -> _Draft:
        index = max(int(t_s), 0) // SHEET_S
        draft = self._drafts.get(index)
        if draft is None:
            draft = self._drafts[index] = _Draft()
            oldest = max(self._drafts) - SHEETS + 1
            self._drafts = {kept: each for kept, each in self._drafts.items() if kept >= oldest}
            self.changed = {kept for kept in self.changed if kept >= oldest}
        if index in self._drafts:
            self.changed.add(index)
        return draft
