"""Finds unquoted decimal commas in a comma-separated table whose spare columns hide the extra cells."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ctg_edge.recordings.csv_layout import Layout, split
from ctg_edge.recordings.limits import Unreadable
from ctg_edge.recordings.recording import CHANNELS

_FEWEST_CARRIES = 12
_LEAST_WRAP = 0.2
_FEWEST_ROWS = 30
_QUARTERS = {"0", "00", "000", "25", "250", "5", "50", "500", "75", "750"}
_LEAST_SCATTER = 0.15
"""The mean change in a row, as a share of the range that so many digits have. Random decimals give a third."""


def refuse_split_numbers(layout: Layout, opening: Sequence[str]) -> None:
    """A number that is cut in two pushes every later cell into the wrong column."""
    if layout.separator != ",":
        return
    rows = [split(line, ",") for line in opening]
    last = max(layout.roles.values())
    channels = {column: role for role, column in layout.roles.items() if role in CHANNELS}
    # Cells that were pushed aside leave a number beyond the last column that is read.
    long_rows = [row for row in rows if len(row) > last + 1 and row[last + 1].isdecimal()]
    may_be_pushed = len(long_rows) >= max(_FEWEST_ROWS, len(rows) / 2)
    for column in range(last):
        is_split = _are_fractions(_whole_numbers(rows, column))
        if may_be_pushed and column + 1 in channels:
            is_split |= _is_no_channel([part for _, part in _whole_numbers(long_rows, column)], channels[column + 1])
        if is_split:
            raise Unreadable(
                f"column {column + 2} holds the decimals of column {column + 1};"
                " decimal commas need quotes or another separator"
            )


def _whole_numbers(rows: list[list[str]], column: int) -> list[tuple[str, str]]:
    """This column's cell and the next, where both are only digits."""
    pairs = (row[column : column + 2] for row in rows if len(row) > column + 1)
    return [(whole, part) for whole, part in pairs if whole.isdecimal() and part.isdecimal()]


def _is_no_channel(cells: list[str], channel: str) -> bool:
    """Decimals that change too fast to show their carries, or never change, are still like no rate and no toco."""
    if len(cells) < _FEWEST_ROWS:
        return False
    seen = set(cells)
    if seen <= _QUARTERS and "00" in seen and (len(seen) > 1 or channel == "fhr1"):
        return True
    if seen <= {"0", "5"}:
        return "5" in seen and channel != "toco"
    if seen <= _QUARTERS or len(set(map(len, seen))) == 1:
        return bool(np.abs(np.diff([float(f".{cell}") for cell in cells])).mean() > _LEAST_SCATTER)
    return False


def _are_fractions(pairs: list[tuple[str, str]]) -> bool:
    """When the whole part goes up by one the fraction wraps down, and the reverse. Another channel does not."""
    wraps = [
        (float(f".{part}") - float(f".{next_part}")) * step
        for (whole, part), (next_whole, next_part) in pairwise(pairs)
        if abs(step := float(next_whole) - float(whole)) == 1
    ]
    with_carry, against = (sum(sign * wrap >= _LEAST_WRAP for wrap in wraps) for sign in (1, -1))
    return with_carry >= max(_FEWEST_CARRIES, len(wraps) / 2, 3 * against)
