"""Reads an outcomes CSV, as people and spreadsheets save it."""

import csv
import re
import sys
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_edge.recordings.cells import is_comment, is_nothing
from ctg_edge.recordings.limits import Unreadable, check_size
from ctg_edge.recordings.text import open_text
from ctg_training.outcomes import FIELDS, Outcome, field_of, parse_outcome, plain_title

_FILE_TITLES = ("file", "filename", "recording", "record")
_DELIMITERS = ",;\t|"
_PADDING = " \t\xa0\0\x1a\ufeff\u200b\u200e\u200f"


def read_outcomes(path: Path, encoding: str | None = None) -> dict[str, Outcome]:
    """By the name in the `file` column. A wrong value stops the reading: it may be the sign of a shifted column."""
    try:
        check_size(path)
        with open_text(path, encoding) as text:
            return _parse(text.readlines())
    except (Unreadable, UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _parse(lines: list[str]) -> dict[str, Outcome]:
    start, delimiter, titles = _find_titles(lines)
    key = next(index for index, title in enumerate(titles) if plain_title(title) in _FILE_TITLES)
    fields = [field for field in map(field_of, titles) if field]
    if twice := [field for field in fields if fields.count(field) > 1]:
        raise Unreadable(f"line {start + 1}: two columns give {twice[0]}")
    if ignored := [title for index, title in enumerate(titles) if index != key and title and not field_of(title)]:
        print(f"Not read from the outcomes: {', '.join(map(repr, ignored))}", file=sys.stderr)
    outcomes: dict[str, Outcome] = {}
    rows = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True, strict=True)
    for row in rows:
        if all(map(is_nothing, row)) or is_comment(row[0]) or row == titles:
            continue
        try:
            if not all(map(is_nothing, row[len(titles) :])):
                raise ValueError(f"{len(row)} cells under {len(titles)} titles; a decimal comma needs quotes")
            name = _file_name(row[key]) if key < len(row) else ""
            if not name:
                raise ValueError("it names no file")
            if name in outcomes:
                raise ValueError(f"{name[:60]} is listed twice")
            outcomes[name] = parse_outcome(dict(zip(titles, row, strict=False)))
        except ValueError as error:
            raise Unreadable(f"line {start + 1 + rows.line_num}: {error}") from None
    if not outcomes:
        raise Unreadable("it has no rows")
    return outcomes


def _find_titles(lines: list[str]) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            titles = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            if any(plain_title(title) in _FILE_TITLES for title in titles) and any(map(field_of, titles)):
                while is_nothing(titles[-1]):
                    titles.pop()
                return index, delimiter, titles
    raise Unreadable(f"no line has the title `file` and one of {', '.join(FIELDS)}")


def _file_name(cell: str) -> str:
    """Without the marks by which a spreadsheet keeps a number as text, and with a Windows path's slashes turned."""
    return re.sub(r'^="(.*)"$|^\'(.*?)\'?$', r"\1\2", cell.strip(_PADDING)).replace("\\", "/").removeprefix("./")
