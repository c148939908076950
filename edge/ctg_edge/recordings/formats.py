"""Tells a file's format from its first bytes and its name, and hands it to that format's reader."""

from collections.abc import Callable
from pathlib import Path

from ctg_edge.recordings import csv_table, edf, fhrma, json_table, matlab, packed, wfdb_record, workbook
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable, check_size
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.text import opening_text

FileReader = Callable[[Path, ReadOptions], Contents]

_BY_SUFFIX: dict[str, FileReader] = {
    ".hea": wfdb_record.read,
    ".dat": wfdb_record.read,
    ".edf": edf.read,
    ".rec": edf.read,
    ".mat": matlab.read,
    **dict.fromkeys(fhrma.SUFFIXES, fhrma.read),
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".xlsx", ".gz")
SUFFIXES = (*(suffix for suffix in _BY_SUFFIX if suffix != ".dat"), *_TABLE_SUFFIXES)
"""How recordings are told from the other files of a folder. A WFDB record counts once, by its header."""

_TOP_BYTES = 512


def read(path: Path, options: ReadOptions) -> Contents:
    if not _top(path).startswith(packed.GZIP):
        return _reader(path)(path, options)
    with packed.gunzipped(path) as inner:
        if _top(inner).startswith(packed.GZIP):
            raise Unreadable("it is compressed with gzip twice; unpack it first")
        contents = _reader(inner)(inner, options)
    contents.form = f"gzipped {contents.form}"
    return contents


def _top(path: Path) -> bytes:
    if check_size(path) == 0:
        raise Unreadable("the file is empty")
    with path.open("rb") as file:
        return file.read(_TOP_BYTES)


def _reader(path: Path) -> FileReader:
    top, suffix = _top(path), path.suffix.lower()
    if suffix in (".dat", ".mat") and wfdb_record.has_header(path):
        return wfdb_record.read
    if top.startswith(matlab.SIGNATURE):
        return matlab.read
    if top.startswith(packed.ZIP) and packed.is_workbook(path):
        return workbook.read
    if top.startswith(edf.VERSION) and b"\n" not in top and len(top) == _TOP_BYTES:
        return edf.read
    # FHRMA's files begin with a time, which could be any short signature by chance.
    if (cause := packed.other_format(path, top)) and not (suffix in fhrma.SUFFIXES and fhrma.holds_rates(path)):
        raise Unreadable(f"it is {cause}")
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    return json_table.read if json_table.begins(opening_text(path)) else csv_table.read
