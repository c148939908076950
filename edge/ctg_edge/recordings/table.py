"""A table's columns as numbers, from whatever format, and how they become signals at 4 Hz."""

from array import array
from collections.abc import Sequence

import numpy as np

from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable
from ctg_edge.recordings.names import scale_of, unread
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import CHANNELS, MAX_RATE_BPM
from ctg_edge.recordings.resampling import latest_samples
from ctg_edge.recordings.stamps import Stamps
from ctg_edge.recordings.timeline import NO_ROW, Placement, TimeColumn

NO_TIMES = (
    "it has no time column, so its sampling rate is unknown; give --rate (such as --rate 4),"
    " or name the column with --column time=NAME"
)
_FEWEST_SUMMED = 8
_SUM_ROUNDING = 1e-3


class Table:
    def __init__(
        self, names: Sequence[str], units: Sequence[str], roles: dict[str, int], stamps: Stamps, row_word: str = "line"
    ) -> None:
        self._names, self._units, self._roles, self._row_word = names, units, roles, row_word
        self.stamps = stamps
        self.channels = {role: array("f") for role in roles if role in CHANNELS}
        self.lines = array("I")
        """The file's number for each row."""

    def contents(self, options: ReadOptions, kind: str) -> Contents:
        warnings = self._drop_totals()
        placed = self.place(options)
        signals = {}
        for role, values in self.channels.items():
            label = self._names[self._roles[role]] + self._units[self._roles[role]]
            signals[role] = np.where(placed.rows == NO_ROW, 0, np.asarray(values)[placed.rows]) * scale_of(role, label)
        return Contents(
            f"{kind} {placed.how}",
            signals,
            {role: self._called(role) for role in signals},
            unread=unread(self._names, self._roles),
            warnings=warnings + placed.warnings,
            start_s=placed.start_s,
            may_be_row_numbers=placed.may_be_row_numbers,
            has_clock_at_1_hz=placed.has_clock_at_1_hz,
            may_count_down=placed.may_count_down,
            rate_hz=placed.rate_hz,
        )

    def place(self, options: ReadOptions) -> Placement:
        if not self.lines:
            raise Unreadable("it has a header and no samples")
        if options.rate_hz is not None:
            return Placement(latest_samples(len(self.lines), options.rate_hz), f"at {options.rate_hz:g} Hz as stated")
        if "time" not in self._roles:
            raise Unreadable(NO_TIMES)
        index = self._roles["time"]
        labels = self._units[index], self._names[index]
        placed = TimeColumn(self.stamps, labels, options, lambda row: f"{self._row_word} {self.lines[row]}").place()
        placed.how = f"timed by {self._called('time')} {placed.how}"
        return placed

    def _called(self, role: str) -> str:
        name = self._names[self._roles[role]]
        return repr(name) if name else f"column {self._roles[role] + 1}"

    def _drop_totals(self) -> list[str]:
        """A last row that sums the rest is no sample, though no label says so."""
        if len(self.lines) <= _FEWEST_SUMMED:
            return []
        ends = [(float(np.nansum(values[:-1], dtype=float)), values[-1]) for values in self.channels.values()]
        if not any(last > MAX_RATE_BPM and abs(total - last) <= _SUM_ROUNDING * last for total, last in ends):
            return []
        for values in self.channels.values():
            values.pop()
        self.stamps.drop_last()
        return [f"{self._row_word} {self.lines.pop()} holds the totals of its columns, and is left out"]
