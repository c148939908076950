"""A time column as seconds: plain numbers, clock times, or dates with clock times."""

import math
import re
from array import array
from datetime import datetime

import numpy as np

from ctg_edge.recordings.cells import bare, is_nothing, number, ungrouped
from ctg_edge.recordings.limits import Unreadable
from ctg_edge.recordings.recording import Signal

DAY_S = 86400
_CLOCK = re.compile(
    r"(.{0,40}?)(?<!\d)(\d{1,5}):([0-5]?\d)(?::([0-5]?\d|60))?(?:[.,](\d{1,12}))?"
    r" ?(?:([ap])\.? ?m\.?)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?(?: (.{1,40}))?"
)
_DATE_PART = re.compile(r"\d+|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_DATE_ORDERS = [
    order.replace("%m", month).replace("%Y", year)
    for order in ("%Y %m %d", "%d %m %Y", "%m %d %Y")
    for month in ("%m", "%b")
    for year in ("%Y", "%y")
]
_DAY_COUNT = re.compile(r"(-?\d+) days?,? *\+?")
"""As Python and pandas write a length of time: "0 days 00:00:01"."""
_MOST_DATES = 1000


class Stamps:
    """Takes a column's cells in order. Its first filled cell decides between numbers and clock times."""

    def __init__(self, grouping_marks: str) -> None:
        self._grouping_marks = grouping_marks
        self.is_clock: bool | None = None
        self.may_be_hours = True
        """Every cell was like "12:30", which was read as minutes and seconds but may be hours and minutes."""
        self._has_hours = False
        self._values = array("d")
        self._dates: list[tuple[int, str]] = []
        """Each row at which the date changes, and the new date."""

    def add(self, cell: str, date: str) -> None:
        """An empty cell repeats the one above. Raises ValueError for a cell that is not a time."""
        if self.is_clock is None:
            self.is_clock = ":" in cell
        value = self._clock_s(cell, date) if self.is_clock else number(ungrouped(cell, self._grouping_marks))
        if math.isnan(value) and self._values:
            value = self._values[-1]
        if not math.isfinite(value):
            raise ValueError(cell)
        self._values.append(value)

    def drop_last(self) -> None:
        del self._values[-1:]
        self._dates = [(row, date) for row, date in self._dates if row < len(self._values)]

    @property
    def has_dates(self) -> bool:
        return any(not _DAY_COUNT.fullmatch(date) for _, date in self._dates)

    def values(self) -> Signal:
        """Numbers as they stand; clock times in seconds that go on rising through midnight."""
        values = np.array(self._values)
        if not self.is_clock and _is_packed_clock(values):
            values = self._unpack(values)
        if self._dates:
            rows, dates = zip(*self._dates, strict=True)
            values += np.repeat(_days(dates), np.diff([0, *rows[1:], len(values)])) * DAY_S
        # A date that never changes may be the day the recording began, so the clock can still turn under it.
        if self.is_clock and len(self._dates) < 2:
            values[1:] += np.cumsum(self._turns_s(np.diff(values)))
        return values

    def _unpack(self, values: Signal) -> Signal:
        """HHMMSS or YYYYMMDDHHMMSS as seconds of the day. The column is a clock from here on."""
        self.is_clock, self._has_hours, self.may_be_hours = True, True, False
        dates, clock = np.divmod(values, 1e6)
        for row in np.flatnonzero(np.diff(dates, prepend=0))[:_MOST_DATES].tolist():
            digits = f"{dates[row]:.0f}"
            self._dates.append((row, f"{digits[:-4]} {digits[-4:-2]} {digits[-2:]}"))
        return np.asarray(clock // 10000 * 3600 + clock // 100 % 100 * 60 + clock % 100, np.float64)

    def _turns_s(self, steps: Signal) -> Signal:
        """For each step, the whole dial if the clock went round there."""
        if self._has_hours:
            twelve_hours = (steps > -DAY_S / 2) & (steps <= 60 - DAY_S / 2)
            return np.select([steps <= -DAY_S / 2, twelve_hours], [DAY_S, DAY_S / 2])
        midnight = self.may_be_hours & (steps == 1 - 24 * 60)
        return np.select([midnight, steps < -1800], [24.0 * 60, 3600.0])

    def _clock_s(self, cell: str, date: str) -> float:
        match = _CLOCK.fullmatch(bare(cell))
        if match is None:
            if is_nothing(cell):
                return math.nan
            raise ValueError(cell)
        before, first, second, third, fraction, half, sign, zone_h, zone_min, after = match.groups()
        if before == "-":  # Time before the birth, say.
            return -self._clock_s(match[0][1:], date)
        date = date or before or after
        if date and (not self._dates or self._dates[-1][1] != date):
            if len(self._dates) > _MOST_DATES:
                raise Unreadable("its dates keep changing; to ignore its times, give --rate")
            self._dates.append((len(self._values), date))
        part_s = float(f".{fraction}") if fraction else 0.0
        if third is None and (fraction or not (date or half)):
            self.may_be_hours &= not fraction
            return int(first) * 60 + int(second) + part_s
        self._has_hours, self.may_be_hours = True, False
        hours = int(first) % 12 + 12 * (half == "p") if half else int(first)
        zone_s = int(sign + "1") * (int(zone_h) * 3600 + int(zone_min or 0) * 60) if sign else 0
        return hours * 3600 + int(second) * 60 + int(third or 0) + part_s - zone_s


def _is_packed_clock(values: Signal) -> bool:
    """A clock without colons goes from 59 to 00, and never shows 60 to 99. As seconds, it would gain 40 a minute."""
    seconds = values % 100
    if values.min() < 0 or seconds.max() >= 60 or (values // 100 % 100).max() >= 60:
        return False
    whole = np.floor(values)
    turns = (np.abs(np.diff(np.floor(seconds))) == 59) & (np.abs(np.diff(whole // 100 % 100)) % 58 == 1)
    return bool(turns.any())


def _days(dates: tuple[str, ...]) -> list[int]:
    """Days since the first date. Where 01/02 could be read either way, the other way spans a month or more,
    which no recording does, so the order with the shortest span is the right one."""
    if len(dates) == 1:
        return [0]
    if all(counts := [_DAY_COUNT.fullmatch(date) for date in dates]):
        days = [int(count[1]) for count in counts if count]
        return [day - days[0] for day in days]
    parts = [" ".join(_DATE_PART.findall(date.lower())) for date in dates]
    readings = []
    for order in _DATE_ORDERS:
        try:
            days = [datetime.strptime(part, order).toordinal() for part in parts]
        except ValueError:
            continue
        readings.append([day - days[0] for day in days])
    if not readings:
        raise Unreadable(f"cannot read its dates, {dates[0]!r} to {dates[-1]!r}; to ignore its times, give --rate")
    return min(readings, key=lambda days: max(days) - min(days))
