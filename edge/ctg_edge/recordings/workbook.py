"""Excel workbooks, through openpyxl. A sheet is read as the CSV file that Excel would save of it."""

import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from ctg_edge.recordings import csv_table
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.extras import library
from ctg_edge.recordings.limits import Unreadable, check_unpacked_size
from ctg_edge.recordings.names import listed
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.packed import zip_members

_KIND = "an Excel workbook"


def read(path: Path, options: ReadOptions) -> Contents:
    check_unpacked_size(sum(zip_members(path).values()))
    openpyxl = library("openpyxl", _KIND)
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            sheet = _sheet(openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets, options)
            return csv_table.read_lines(_lines(sheet), options, f"Excel sheet {sheet.title!r}")
    except Unreadable:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise Unreadable(f"it is {_KIND}, but damaged ({error!r:.80})") from None


def _sheet(sheets: list[Any], options: ReadOptions) -> Any:
    """The one that the user named, or else the only one with a fetal rate."""
    if options.sheet is not None:
        found = [sheet for sheet in sheets if sheet.title.casefold() == options.sheet.casefold()]
        if not found:
            raise Unreadable(f"--sheet {options.sheet!r} is not among {listed([sheet.title for sheet in sheets])}")
        return found[0]
    found = [sheet for sheet in sheets if csv_table.holds_table(_lines(sheet), options)]
    if len(found) > 1:
        raise Unreadable(f"sheets {listed([each.title for each in found])} each hold a table; choose with --sheet NAME")
    return (found or sheets)[0]


def _lines(sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # Some writers state a wrong size, and rows beyond it would be lost.
    for row in sheet.iter_rows(values_only=True):
        yield "\t".join(map(_text, row)) + "\n"


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(abs(cell).total_seconds(), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    return "" if cell is None else " ".join(str(cell).replace('"', "").split())
