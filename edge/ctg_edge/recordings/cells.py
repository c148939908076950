"""Numbers as spreadsheets, locales and people write them in a cell."""

import math
import re
import unicodedata
from collections.abc import Sequence

_NOTHING = frozenset(("", "na", "n/a", "#n/a", "#nv", "nan", "null", "nil", "none", "missing", "\\n", "?", "."))
_WRAPPING = " \t'\"=[]\0\x1a\ufeff\u200b\u200e\u200f"
_UNIT = re.compile(r"\s?(bpm|/min|mmhg|s)$")
_GROUPS = re.compile(r"(?<=\d)[ '’](?=\d{3})")
_SURELY_DECIMAL = re.compile(r"([.,](\d{1,2}|\d{4,})|(^0|\d{4})[.,]\d+)$")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV\b|[A-Z/0]+[!?])")
_MOST_REMEMBERED = 50_000


def bare(cell: str) -> str:
    """A cell without the padding, quotes and invisible marks around it, in lower case."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return cell.strip(_WRAPPING).lower()


def is_nothing(cell: str) -> bool:
    return bare(cell).strip("-–—") in _NOTHING


def is_comment(text: str) -> bool:
    """It begins with "#", and is not a spreadsheet's error such as #DIV/0! or #N/A."""
    return text.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(text.lstrip())


def starts_with_digit(cell: str) -> bool:
    return bare(cell).lstrip("+-.,")[:1].isdigit()


def number(cell: str) -> float:
    """NaN for an empty cell. Raises ValueError for anything else that is not a number.

    A lone comma or point is the decimal mark, as no rate or pressure reaches a thousand.
    """
    try:
        return float(cell)
    except ValueError:
        if is_nothing(cell):
            return math.nan
    text = _GROUPS.sub("", _UNIT.sub("", bare(cell)))
    decimal, grouping = (",", ".") if text.rfind(",") > text.rfind(".") else (".", ",")
    if text.count(decimal) > 1:
        decimal, grouping = grouping, decimal
    return float(ungrouped(text, grouping).replace(decimal, "."))


def ungrouped(cell: str, marks: str) -> str:
    """Without any of `marks` that stands before three digits."""
    for mark in marks:
        if mark in cell:
            cell = re.sub(rf"[{mark}](?=\d{{3}}(?!\d))", "", cell)
    return cell


def grouping_marks(cells: Sequence[str]) -> str:
    """For a column that can pass a thousand: which of comma and point its first cells show not to be decimal."""
    for cell in map(bare, cells):
        if decimal := _SURELY_DECIMAL.search(cell):
            return "." if "," in decimal[0] else ","
    return ".," if any(bare(cell).isdigit() for cell in cells) else ""


class Numbers(dict[str, float]):
    """`number`, remembered: a tracing has millions of cells and about a thousand different values."""

    def __missing__(self, cell: str) -> float:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self[cell] = number(cell)
        return value
