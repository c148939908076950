"""Finds the table in a text file: its separator, its column names, and the line where its samples begin."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ctg_edge.recordings.cells import grouping_marks, is_comment, is_nothing, starts_with_digit
from ctg_edge.recordings.limits import Unreadable
from ctg_edge.recordings.names import assign, plain, role_of
from ctg_edge.recordings.options import ReadOptions

SEPARATORS = ("\t", ";", ",", "|", " ")
_CLOCK = re.compile(r"\d:\d\d")
_FRACTION = re.compile(r"\d+[.,]\d*[1-9]0*")
_UNIT_AFTER_SPACE = re.compile(r" +(?=[(\[])")


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]
    units: list[str]
    """The cells of a units row, or empty strings."""
    roles: dict[str, int]
    first_line: int
    """Index of the first line after the names and units."""
    time_grouping_marks: str


def find_layout(lines: Sequence[str], options: ReadOptions) -> Layout:
    """`lines` is the top of the file."""
    chosen = options.columns
    separator, names, start = _named_header(lines, chosen) or _first_numbers(lines)
    if not any(names) and not chosen:
        if not options.channel or len(names) > 2:
            raise Unreadable(
                f"no line names its {len(names)} columns; add one such as time_s,fhr1,toco,"
                " or number them: --column time=1 --column fhr1=2"
            )
        # A file that is named for a channel holds its values, perhaps after their times.
        chosen = {"time": "1", options.channel: "2"} if len(names) == 2 else {options.channel: "1"}
    if separator == " " and any(names):
        names = _spaced_names(lines[start - 1], lines[start:]) or names
    roles = assign(names, chosen, options.channel)
    if "time" not in roles and (time := _unnamed_time(names, roles, lines[start:], separator)) is not None:
        roles = {role: column for role, column in roles.items() if column != time} | {"time": time}
    units = [""] * len(names)
    for index in range(start, len(lines)):
        cells = split(lines[index], separator)
        if is_comment(lines[index]) or not any(cells):
            continue
        has_number = any(starts_with_digit(cell) and plain(cell) != "1min" for cell in cells)
        if not has_number and not all(map(is_nothing, cells)):
            units, start = (cells + units)[: len(names)], index + 1
        break
    times = _column(lines[start:], separator, roles.get("time", len(names)))
    return Layout(separator, names, units, roles, start, grouping_marks(times))


def _unnamed_time(names: Sequence[str], roles: Mapping[str, int], below: Sequence[str], separator: str) -> int | None:
    """A column of clock times under any name, or the index that pandas writes first, unless that numbers the rows."""
    spare = [column for column in range(len(names)) if column == roles.get("date") or column not in roles.values()]
    for column in sorted(spare, key=lambda column: column != roles.get("date")):
        cells = _column(below, separator, column)
        if 2 * sum(bool(_CLOCK.search(cell)) for cell in cells) > len(cells):
            return column
        if column == 0 and any(names) and not names[0] and any(_FRACTION.fullmatch(cell) for cell in cells):
            return column
    return None


def _column(lines: Sequence[str], separator: str, index: int) -> list[str]:
    return [cell for line in lines for cell in split(line, separator)[index : index + 1]]


def _spaced_names(header: str, below: Sequence[str]) -> list[str] | None:
    """Names that hold single spaces, as in "Elapsed time   FHR 1   UC", if the rows have just so many cells."""
    names = re.split(r" {2,}", header.lstrip("#%").strip())
    widths = {len(cells) for line in below if _is_numbers(cells := split(line, " "))}
    return names if len(names) == max(widths, default=0) else None


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = _UNIT_AFTER_SPACE.sub("", line.strip())
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def _is_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if not is_nothing(cell)]
    return 2 * sum(map(starts_with_digit, filled)) > len(filled)


def _named_header(lines: Sequence[str], chosen: Mapping[str, str]) -> tuple[str, list[str], int] | None:
    """The line that names the most columns. A title may name one too, so of two equals the later wins."""
    wanted = {plain(name): role for role, name in chosen.items() if not name.isdigit()}
    best: tuple[str, list[str], int] | None = None
    most = 0
    has_numbers = False
    for index, line in enumerate(lines):
        if best and _is_numbers(split(line, best[0])):
            if most > 1:
                break
            has_numbers = True
        for separator in SEPARATORS:
            names = split(line.lstrip("#%"), separator)
            roles = {wanted.get(plain(name)) or role_of(name) for name in names} - {None}
            # Spaces also part the words of a name or a title, so they separate only where nothing else does.
            if separator == " " and any(other in line for other in SEPARATORS[:-1]):
                continue
            better = len(roles) > most or (
                len(roles) == most and best is not None and best[2] <= index and not has_numbers
            )
            if better and roles & {"fhr1", "fhr2"} and not _is_numbers(names):
                best, most = (separator, names, index + 1), len(roles)
                has_numbers = False
    return best


def _first_numbers(lines: Sequence[str]) -> tuple[str, list[str], int]:
    """For a table whose names say nothing, or that has none."""
    for index, line in enumerate(lines):
        separator = next((separator for separator in SEPARATORS if separator in line.strip(" \n")), "\t")
        cells = split(line, separator)
        if not _is_numbers(cells):
            continue
        above = split(lines[index - 1], separator) if index else []
        if len(above) == len(cells):
            return separator, above, index
        return separator, [""] * len(cells), index
    raise Unreadable("no table of samples found; expected CSV with a header such as time_s,fhr1,fhr2,mhr,toco")
