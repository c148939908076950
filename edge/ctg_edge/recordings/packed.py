"""Files that hold other files, and the true names of the formats that are not read."""

import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ctg_edge.recordings.limits import Unreadable, check_unpacked_size

GZIP = b"\x1f\x8b\x08"
ZIP = b"PK\x03\x04"

_BLOCK_BYTES = 2**20
_UNPACK, _SAVE, _NO_SAMPLES = "; unpack it first", "; save it as CSV", ", which holds no samples"
_SIGNATURES = {
    rb"BZh\d": f"compressed with bzip2{_UNPACK}",
    rb"\xfd7zXZ": f"compressed with xz{_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"compressed with Zstandard{_UNPACK}",
    rb"7z\xbc\xaf": f"a 7-Zip archive{_UNPACK}",
    rb"Rar!": f"a RAR archive{_UNPACK}",
    rb".{257}ustar": f"a tar archive{_UNPACK}",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook of the old kind (.xls) or with a password; save it as .xlsx or CSV",
    rb"SQLite format": "an SQLite database; `ctg-edge export` writes a stored case as a recording",
    rb"\x89HDF": f"an HDF5 file{_SAVE}",
    rb"CDF[\x01\x02]": f"a NetCDF file{_SAVE}",
    rb"PAR1": f"a Parquet file{_SAVE}",
    rb"ARROW1|FEA1": f"an Arrow or Feather file{_SAVE}",
    rb"\x93NUMPY": f"a NumPy array{_SAVE}",
    rb"\x80[\x02-\x05][\x95c}\](]": f"a Python pickle{_SAVE}",
    rb"RD[XA]\d\n|X\n\0\0\0[\x02\x03]": f"an R data file{_SAVE}",
    rb"\$FL[23]": f"an SPSS file{_SAVE}",
    rb"\xffBIOSEMI": "a BDF file; save it as EDF",
    rb".{128}DICM": f"a DICOM file{_SAVE}",
    rb"%PDF": f"a PDF{_NO_SAMPLES}",
    rb"\x89PNG": f"a PNG image{_NO_SAMPLES}",
    rb"\xff\xd8\xff": f"a JPEG image{_NO_SAMPLES}",
    rb"GIF8[79]a": f"a GIF image{_NO_SAMPLES}",
    rb"II\*\0|MM\0\*": f"a TIFF image{_NO_SAMPLES}",
    rb"RIFF.{4}WAVE": "a WAV sound file, which holds no heart rates",
    rb"\{\\rtf": f"an RTF document{_SAVE}",
    rb"\x0b?MSH\|": f"an HL7 message{_SAVE}",
    rb"(\xef\xbb\xbf)?\s*(?i:<!doctype html|<html)": "an HTML page; download the file itself, or save it as CSV",
    rb"(\xef\xbb\xbf)?\s*<(\?xml|[\w:]+( [^>]*)?>\s*<)": f"XML{_SAVE}",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
    rb"# ctg-edge capture": "a capture of a serial line; play it with `ctg-edge emulate`",
}
_ZIPS_BY_MEMBER = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb); save it as .xlsx or CSV",
    "content.xml": "an OpenDocument file; save it as .xlsx or CSV",
    "word/document.xml": f"a Word document{_NO_SAMPLES}",
    ".npy": f"an archive of NumPy arrays{_SAVE}",
}


@contextmanager
def gunzipped(path: Path) -> Iterator[Path]:
    """A temporary copy of what a gzip file holds. Its size is counted first, so that too large a one fills no disk."""
    with tempfile.TemporaryDirectory(prefix="ctg-edge-") as folder:
        inner = Path(folder, path.stem if path.suffix.lower() == ".gz" else path.name)
        try:
            with gzip.open(path) as source, inner.open("wb") as copy:
                while source.read(_BLOCK_BYTES):
                    check_unpacked_size(source.tell())
                source.seek(0)
                shutil.copyfileobj(source, copy)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise Unreadable(f"its gzip data is damaged or cut short ({error})") from None
        yield inner


def zip_members(path: Path) -> dict[str, int]:
    """The unpacked size of each member. `zipfile` never reads more of one than that."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {member.filename: member.file_size for member in archive.infolist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise Unreadable("it is a zip archive or an Excel workbook, damaged or cut short") from None


def is_workbook(path: Path) -> bool:
    return "xl/workbook.xml" in zip_members(path)


def other_format(path: Path, top: bytes) -> str | None:
    """What a file that begins with `top` is, and what to do about it, if it is of a known format that is not read."""
    if top.startswith(ZIP):
        members = zip_members(path)
        causes = (cause for end, cause in _ZIPS_BY_MEMBER.items() if any(name.endswith(end) for name in members))
        return next(causes, f"a zip archive{_UNPACK}")
    return next((cause for start, cause in _SIGNATURES.items() if re.match(start, top, re.DOTALL)), None)
