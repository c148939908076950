"""Places a table's rows on the 4 Hz grid by their times. A jump in time becomes a gap."""

import re

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.limits import MAX_RATE_HZ, MIN_RATE_HZ, Unreadable, check_duration
from ctg_edge.recordings.names import plain
from ctg_edge.recordings.options import TimeUnit
from ctg_edge.recordings.recording import Signal
from ctg_edge.recordings.resampling import latest_samples
from ctg_edge.recordings.stamps import Stamps

NO_ROW = -1

_UNIT_S: dict[TimeUnit, float] = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
_UNIT_NAMES: dict[TimeUnit, str] = {
    "ms": r"ms|msecs?|millis(econds?)?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
    "h": r"h|hrs?|hours?",
}
_SPREADSHEET_DAY_S = 86400.0
_FASTEST_USUAL_HZ = 16
_JUMP = 1.6
"""A step over this many usual steps has lost rows. Times rounded to 0.1 s alternate between 0.2 and 0.3."""
_CLOCK_ERROR = 0.02


def unit_in(label: str) -> TimeUnit | None:
    """The unit in a time column's name or units cell, such as "Time (min)" or "timeMs"."""
    key = plain(label)
    for unit, pattern in _UNIT_NAMES.items():
        if re.fullmatch(rf"(t|.*time|timestamp|elapsed|offset|zeit|temps|tiempo|tempo|tijd|cas)?(in)?({pattern})", key):
            return None if label.lower() in ("times", "timestamps", "ts") else unit
    return None


def rows_at_4_hz(stamps: Stamps, unit: TimeUnit | None, lines: NDArray[np.uint32]) -> NDArray[np.intp]:
    """For each quarter second from the first row, the row that holds then, or `NO_ROW`."""
    values = stamps.values()
    steps = np.diff(values)
    newest_first = len(steps) > 0 and steps.max() <= 0 and np.count_nonzero(steps) > 1
    if not newest_first and (steps < 0).any():
        raise Unreadable(
            f"line {lines[np.argmax(steps < 0) + 1]}: time goes backwards; sort the rows, or ignore it with --rate"
        )
    values = (values[::-1] if newest_first else values) - values.min()
    del steps
    if len(values) == 1:
        return np.zeros(1, np.intp)
    if values[-1] == 0:
        raise Unreadable("its time never advances; give the rows a second with --rate")

    firsts = np.flatnonzero(np.diff(values, prepend=-1))
    step, period = _spacing(values[firsts], np.diff(firsts))
    unit_s = _unit_s(stamps, unit, period)
    values *= unit_s
    check_duration(values[-1])
    rows = _place(values, firsts, step * unit_s, _nominal_period_s(period * unit_s))
    return np.where(rows == NO_ROW, NO_ROW, len(values) - 1 - rows) if newest_first else rows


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
        return 60.0 if stamps.may_be_hours and period < 1 / _FASTEST_USUAL_HZ else 1.0
    if unit:
        return _UNIT_S[unit]
    for unit_s in (_UNIT_S["s"], _UNIT_S["ms"], _SPREADSHEET_DAY_S):
        if 1 / _FASTEST_USUAL_HZ <= period * unit_s <= (1 + _CLOCK_ERROR) / MIN_RATE_HZ:
            return unit_s
    raise Unreadable(f"its time rises by {period:.4g} a row, in no stated unit; give --time-unit or --rate")


def _nominal_period_s(period_s: float) -> float:
    if not 1 / MAX_RATE_HZ <= period_s <= (1 + _CLOCK_ERROR) / MIN_RATE_HZ:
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
