"""Places a table's rows on the 4 Hz grid by their times. A jump in time becomes a gap."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.limits import FASTEST_USUAL_HZ, MAX_RATE_HZ, MIN_RATE_HZ, Unreadable, check_duration
from ctg_edge.recordings.names import COUNTDOWN, plain
from ctg_edge.recordings.options import WHICH_ORDER, ReadOptions, RowOrder, TimeUnit
from ctg_edge.recordings.recording import Signal
from ctg_edge.recordings.resampling import latest_samples
from ctg_edge.recordings.stamps import DAY_S, Stamps
from ctg_edge.recordings.steady_clock import MOST_STEP_BACK_S, steady_ticks

NO_ROW = -1

_UNIT_S: dict[TimeUnit, float] = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
_UNIT_NAMES: dict[TimeUnit, str] = {
    "ms": r"ms|msecs?|millis(econds?)?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
}
_JUMP = 1.6
"""A step over this many usual steps has lost rows. Times rounded to 0.1 s alternate between 0.2 and 0.3."""
_SHORTEST_STEP = 0.79
"""Of the usual step, for the same reason."""
_CLOCK_ERROR = 0.02
_SLOWEST_PERIOD_S = (1 + _CLOCK_ERROR) / MIN_RATE_HZ
_PACE_ROWS = (240, 1200, 8, 1)
_MOST_BUNCHING = 3
_FEWEST_IN_A_STRETCH = 30
_MOST_STRAY_ROWS = 3
_LEAST_STRAY_S = 30
_LEAST_UNIX_TIME = 1e8
_UNIX_TIMES_MS = (6e11, 4e12)
"""From 1989 to 2096. A date written as one number, such as 20241231235958, lies outside them at any scale."""
_LEAST_TIME_OF_DAY_S = 3600
"""A falling clock that ends nearer to 0:00:00 may be a countdown."""


def unit_in(label: str) -> TimeUnit | None:
    """The unit in a time column's name or units cell, such as "Time (min)" or "timeMs"."""
    key = re.sub(COUNTDOWN, "", plain(label))
    for unit, pattern in _UNIT_NAMES.items():
        if re.fullmatch(rf"(t|.*time|timestamp|elapsed|offset|zeit|temps|tiempo|tempo|tijd|cas)?(in)?({pattern})", key):
            return None if label.lower() in ("times", "timestamps", "ts") else unit
    return None


@dataclass
class Placement:
    rows: NDArray[np.intp]
    """For each quarter second from the first row, the row that holds then, or `NO_ROW`."""
    how: str
    start_s: float | None = None
    warnings: list[str] = field(default_factory=list)
    may_be_row_numbers: bool = False
    has_clock_at_1_hz: bool = False
    may_count_down: bool = False
    rate_hz: float = SAMPLE_HZ


class TimeColumn:
    """`labels` are its units cell and its name. `where` names a row to the user."""

    def __init__(
        self, stamps: Stamps, labels: tuple[str, str], options: ReadOptions, where: Callable[[int], str]
    ) -> None:
        self._stamps, self._name, self._options, self._where = stamps, labels[1], options, where
        self._unit = options.time_unit or unit_in(labels[0]) or unit_in(labels[1])

    def place(self) -> Placement:
        values = self._stamps.values()
        if not (self._unit or self._stamps.is_clock) and (ticks := _unix_ticks_in_ms(values[0])):
            values, self._unit = values / ticks, "ms"
        if len(values) == 1:
            return Placement(np.zeros(1, np.intp), "in one row")
        if not np.ptp(values):
            raise Unreadable("its time never advances; give the rows a second with --rate")
        if not _falls(values):
            return self._place_rising(values)
        order = self._options.order or self._evident_order(values)
        # Only a time that falls to exactly 0 is likely to be a reversed table's, and the trace is asked too.
        if order is None and values[-1] != 0:
            raise Unreadable(f"its time falls from row to row; {WHICH_ORDER}")
        if order == "oldest-first":
            placed = self._place_rising(-values)
            placed.how += ", counting down"
            return placed
        where, last = self._where, len(values) - 1
        self._where = lambda row: where(last - row)
        placed = self._place_rising(values[::-1])
        placed.rows = np.where(placed.rows == NO_ROW, NO_ROW, last - placed.rows)
        placed.how += ", newest row first"
        placed.may_count_down = order is None
        return placed

    def _evident_order(self, values: Signal) -> RowOrder | None:
        """Falling time is either a table sorted the other way, or a countdown to the birth."""
        if re.search(COUNTDOWN, plain(self._name)):
            return "oldest-first"
        time_of_day = self._stamps.is_clock and values.min() >= _LEAST_TIME_OF_DAY_S
        dated = self._stamps.has_dates or values.min() > _LEAST_UNIX_TIME or np.ptp(values) < 1 < values.min()
        return "newest-first" if time_of_day or dated or values.max() <= 0 or "elapsed" in plain(self._name) else None

    def _place_rising(self, values: Signal) -> Placement:
        start, values = float(values[0]), values - values[0]
        pace = _pace(values, _PACE_ROWS[0])
        bunched = self._is_bunched(values, pace)
        if pace > 0 and (bunched or not _is_regular(values, pace)):
            unit_s = _unit_s(self._stamps, self._unit, pace)
            times_s = values * unit_s
            self._refuse_steps_back(times_s, MOST_STEP_BACK_S)
            self._check_span(times_s)
            if placed := _place_on_steady_clock(times_s):
                return self._finish(placed, times_s, start * unit_s)
            values = np.maximum.accumulate(values)
        self._refuse_steps_back(values, 0)
        firsts = np.flatnonzero(np.diff(values, prepend=-1))
        step, period = _spacing(values[firsts], np.diff(firsts))
        counting = not (self._stamps.is_clock or self._options.time_unit) and abs(start) < _LEAST_UNIX_TIME
        counting = counting and step == period == 1 and len(firsts) == len(values)
        unit_s = _unit_s(self._stamps, self._unit, period)
        if counting and unit_s != 1:
            raise Unreadable("its times count up by one, as row numbers do; give the rows a second with --rate")
        values *= unit_s
        self._check_span(values)
        period_s = _nominal_period_s(period * unit_s)
        placed = Placement(
            _place(values, firsts, step * unit_s, period_s), f"at {1 / period_s:.4g} Hz", rate_hz=1 / period_s
        )
        if bunched and np.mean(placed.rows == NO_ROW) > 1 / 2:
            raise Unreadable("its rows come in bunches that fit no steady clock; give the rows a second with --rate")
        placed.may_be_row_numbers = counting
        placed.has_clock_at_1_hz = period_s == 1 and not (counting or self._options.time_unit)
        placed.how += " (if it holds row numbers, give --rate)" * counting
        return self._finish(placed, values, start * unit_s)

    def _is_bunched(self, values: Signal, pace: float) -> bool:
        """Most rows follow at once on the one before. Stretches at a monitor's pace, with long gaps, are not so."""
        steps = np.diff(values)
        usual = float(np.median(steps[steps > 0])) if pace > 0 else 0.0
        if usual >= pace / _MOST_BUNCHING:
            return False
        units_s = (1.0,) if self._stamps.is_clock else (_UNIT_S[self._unit],) if self._unit else (1.0, _UNIT_S["ms"])
        is_pace = any(1 / FASTEST_USUAL_HZ <= usual * unit_s <= _SLOWEST_PERIOD_S for unit_s in units_s)
        return not is_pace or bool(np.mean(steps > _MOST_BUNCHING * usual) > 1 / _FEWEST_IN_A_STRETCH)

    def _refuse_steps_back(self, times: Signal, allowed: float) -> None:
        if (back := np.diff(times) < -allowed).any():
            where = self._where(int(np.argmax(back)) + 1)
            raise Unreadable(f"{where}: time goes backwards; sort the rows, or ignore it with --rate")

    def _check_span(self, times_s: Signal) -> None:
        """A row or two, far from all the rest, are a total or a slip, and would make the file mostly a gap."""
        steps_s = np.diff(times_s)
        row = int(np.argmax(steps_s)) + 1
        jump_s = float(steps_s[row - 1])
        is_stray = min(row, len(times_s) - row) <= _MOST_STRAY_ROWS < len(times_s) / 2
        try:
            check_duration(np.ptp(times_s))
        except Unreadable as error:
            raise Unreadable(f"{error}; its longest jump in time is at {self._where(row)}") from None
        if is_stray and jump_s > _LEAST_STRAY_S and 2 * jump_s > times_s[-1]:
            stray = self._where(row if 2 * row > len(times_s) else row - 1)
            raise Unreadable(f"{stray} is {jump_s:.0f} s from the other rows; if it is no sample, remove it")

    def _finish(self, placed: Placement, times_s: Signal, start_s: float) -> Placement:
        placed.start_s = start_s
        if (missing := np.mean(placed.rows == NO_ROW)) > 1 / 2:
            where = self._where(int(np.argmax(np.diff(times_s))) + 1)
            placed.warnings.append(f"{missing:.0%} of its time has no rows; the longest gap ends at {where}")
        elif (jump_s := times_s[-1] - times_s[-2]) > _LEAST_STRAY_S + np.diff(times_s[:-1]).max(initial=0):
            last = self._where(len(times_s) - 1)
            placed.warnings.append(f"{last} is {jump_s:.0f} s from the other rows; if it is no sample, remove it")
        return placed


def _unix_ticks_in_ms(value: float) -> float | None:
    """A Unix time shows by its size that it counts milliseconds, microseconds or nanoseconds."""
    earliest, latest = _UNIX_TIMES_MS
    return next((ticks for ticks in (1.0, 1e3, 1e6) if earliest < value / ticks < latest), None)


def _falls(values: Signal) -> bool:
    steps = np.diff(values)
    return bool(values[-1] < values[0] and np.count_nonzero(steps < 0) > max(1, int(np.count_nonzero(steps > 0))))


def _pace(values: Signal, rows: int) -> float:
    """The usual time a row, over so many rows that jitter and bunching cancel."""
    rows = max(1, min(rows, len(values) // 20 * SAMPLE_HZ))
    return float(np.median(values[rows:] - values[:-rows])) / rows


def _is_regular(values: Signal, pace: float) -> bool:
    """Whether the stamps are a steady clock's own, however coarse. If not, some rows catch up on lost time."""
    steps = np.diff(values)
    ticks = np.flatnonzero(steps)
    sizes, counts = steps[ticks], np.diff(ticks, append=len(steps))
    usual = float(np.quantile(sizes, 0.5, method="lower"))
    if sizes.min() < _SHORTEST_STEP * min(pace, usual):
        return False
    if (rows_a_tick := max(usual / pace, float(np.median(counts)))) > _JUMP:
        even = (usual - sizes.min()) * rows_a_tick / usual < 1 - _SHORTEST_STEP
        return bool(even and counts.max() <= np.ceil(rows_a_tick - _CLOCK_ERROR))
    return not ((counts > 1) & (sizes > _JUMP * usual)).any()


def _place_on_steady_clock(times_s: Signal) -> Placement | None:
    """A whole number of rows a second is tried first, since lost rows lengthen the pace."""
    paces_s = [_pace(times_s, rows) for rows in _PACE_ROWS]
    periods_s = [_nominal_period_s(pace_s) for pace_s in paces_s if 1 / MAX_RATE_HZ < pace_s < _SLOWEST_PERIOD_S]
    for period_s in sorted(dict.fromkeys(periods_s), key=lambda period_s: round(1 / period_s, 6) % 1 > 0):
        if period_s > paces_s[0] / _JUMP and (ticks := steady_ticks(times_s, period_s)) is not None:
            at_tick = np.full(ticks[-1] + 1, NO_ROW)
            at_tick[ticks] = np.arange(len(ticks))
            rows = at_tick[latest_samples(len(at_tick), 1 / period_s)]
            return Placement(
                rows, f"at a steady {1 / period_s:.4g} Hz, though the stamps are uneven", rate_hz=1 / period_s
            )
    return None


def _spacing(distinct: Signal, counts: NDArray[np.intp]) -> tuple[float, float]:
    """The usual step between different times, and between rows; a coarse clock gives many rows the same time."""
    steps = np.diff(distinct)
    if len(steps) > 1 and counts[0] < counts[1]:
        steps, counts = steps[1:], counts[1:]
    step = float(np.quantile(steps, 0.5, method="lower"))
    usual = steps <= _JUMP * step
    if np.count_nonzero(counts[usual] == 1) > 0.8 * np.count_nonzero(usual):
        return step, float(steps[usual].mean())
    return step, float(steps[usual].sum() / counts[usual].sum())


def _unit_s(stamps: Stamps, unit: TimeUnit | None, period: float) -> float:
    if stamps.is_clock:
        return 60.0 if stamps.may_be_hours and period < 1 / FASTEST_USUAL_HZ else 1.0
    if unit:
        return _UNIT_S[unit]
    for unit_s in (_UNIT_S["s"], _UNIT_S["ms"], DAY_S):
        if 1 / FASTEST_USUAL_HZ <= period * unit_s <= _SLOWEST_PERIOD_S:
            return unit_s
    raise Unreadable(f"its time rises by {period:.4g} a row, in no stated unit; give --time-unit or --rate")


def _nominal_period_s(period_s: float) -> float:
    if not 1 / MAX_RATE_HZ <= period_s <= _SLOWEST_PERIOD_S:
        raise Unreadable(
            f"it has a row every {period_s:.4g} s, outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz;"
            " if its times mislead, give --time-unit or --rate"
        )
    whole_hz = round(1 / period_s)
    return 1 / whole_hz if abs(whole_hz * period_s - 1) <= _CLOCK_ERROR else period_s


def _place(times_s: Signal, firsts: NDArray[np.intp], step_s: float, period_s: float) -> NDArray[np.intp]:
    count = len(times_s)
    coarse = step_s > _JUMP * period_s
    # Rounding and jitter must not move evenly spaced rows; one lost row is a whole period.
    if np.ptp(times_s - np.arange(count) * period_s) <= (step_s + period_s / 10 if coarse else 0.9 * period_s):
        return latest_samples(count, 1 / period_s)

    if len(firsts) < count:
        _spread(times_s, firsts, step_s if coarse else period_s, period_s)
    to_slot = np.ceil if period_s < 1 / SAMPLE_HZ else np.rint
    slots = to_slot((times_s - times_s[0]) * SAMPLE_HZ - 1e-3).astype(np.intp)
    ends = to_slot((times_s - times_s[0] + period_s) * SAMPLE_HZ - 1e-3).astype(np.intp)
    unbroken = np.diff(times_s) <= _JUMP * period_s
    ends[:-1][unbroken] = slots[1:][unbroken]
    grid = np.arange(ends[-1])
    rows = np.searchsorted(slots, grid, side="right") - 1
    rows[grid >= ends[rows]] = NO_ROW
    return rows


def _spread(times_s: Signal, firsts: NDArray[np.intp], step_s: float, period_s: float) -> None:
    """Set rows that share a time one period apart. Those that begin a stretch began part-way through their tick."""
    counts = np.diff(firsts, append=len(times_s))
    distinct_s = times_s[firsts]
    room_s = np.diff(distinct_s, append=np.inf)
    begins = (np.diff(distinct_s, prepend=-np.inf) > _JUMP * step_s) & (room_s <= _JUMP * step_s)
    late_s = np.where(begins, np.maximum(step_s - counts * period_s, 0), 0)
    apart_s = np.where(counts * period_s > room_s, room_s / counts if step_s > period_s else 0, period_s)
    within = np.arange(len(times_s)) - np.repeat(firsts, counts)
    times_s += np.repeat(late_s, counts) + within * np.repeat(apart_s, counts)
