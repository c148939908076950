"""Finds unquoted decimal commas in a comma-separated table whose spare columns hide the extra cells."""

from collections.abc import Sequence
from itertools import pairwise

from ctg_edge.recordings.csv_layout import Layout, split
from ctg_edge.recordings.limits import Unreadable

_FEWEST_CARRIES = 12
_LEAST_WRAP = 0.2


def refuse_split_numbers(layout: Layout, opening: Sequence[str]) -> None:
    """A number that is cut in two pushes every later cell into the wrong column."""
    if layout.separator != ",":
        return
    rows = [split(line, ",") for line in opening]
    for column in range(max(layout.roles.values())):
        pairs = [row[column : column + 2] for row in rows if len(row) > column + 1]
        if _are_fractions([(whole, part) for whole, part in pairs if whole.isdecimal() and part.isdecimal()]):
            raise Unreadable(
                f"column {column + 2} holds the decimals of column {column + 1};"
                " decimal commas need quotes or another separator"
            )


def _are_fractions(pairs: list[tuple[str, str]]) -> bool:
    """When the whole part goes up by one the fraction wraps down, and the reverse. Another channel does not."""
    wraps = [
        (float(f".{part}") - float(f".{next_part}")) * step
        for (whole, part), (next_whole, next_part) in pairwise(pairs)
        if abs(step := float(next_whole) - float(whole)) == 1
    ]
    with_carry, against = (sum(sign * wrap >= _LEAST_WRAP for wrap in wraps) for sign in (1, -1))
    return with_carry >= max(_FEWEST_CARRIES, len(wraps) / 2, 3 * against)
