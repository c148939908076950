"""Opens a text file in the encoding that it marks or shows."""

import codecs
import re
from pathlib import Path
from typing import TextIO

from ctg_edge.recordings.limits import Unreadable

_PROBE_BYTES = 65536
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19]")
_AS_ZEROS_AND_NEWLINES = bytes.maketrans(b"123456789\r", b"000000000\n")
_ALL_ELSE = bytes(set(range(256)) - set(b"0123456789\r\n"))


def open_text(path: Path, encoding: str | None) -> TextIO:
    """Any line end is read as a newline. Digits and the usual column names are the same in every code page,
    so a wrong guess among those can spoil only a title."""
    with path.open("rb") as file:
        probe = file.read(_PROBE_BYTES)
    try:
        return path.open(encoding=encoding or _encoding(probe), errors="replace")
    except LookupError:
        raise Unreadable(f"--encoding {encoding} is not a known text encoding") from None


def opening_text(path: Path) -> str:
    with open_text(path, None) as text:
        return text.read(_PROBE_BYTES)


def count_rows(path: Path, most: int) -> int:
    """The lines that hold a digit, in any encoding and without parsing them. Counting stops soon after `most`."""
    count = 0
    with path.open("rb") as file:
        while count <= most and (block := file.read(_PROBE_BYTES)):
            count += block.translate(_AS_ZEROS_AND_NEWLINES, _ALL_ELSE).count(b"0\n")
    return count


def _encoding(probe: bytes) -> str:
    for mark, encoding in _MARKS:
        if probe.startswith(mark):
            return encoding
    even, odd = probe[0::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(_CONTROL.findall(probe.rstrip(b"\0"))) > 1 + len(probe) / 100:
        raise Unreadable("it is binary, and not WFDB, EDF, FHRMA, MATLAB or Excel")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(probe)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
