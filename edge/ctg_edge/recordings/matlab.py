"""MATLAB's `.mat` files up to version 7, through SciPy."""

import struct
import warnings
import zlib
from pathlib import Path

from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.extras import library
from ctg_edge.recordings.limits import Unreadable, check_unpacked_size
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.vectors import read_tree

SIGNATURE = b"MATLAB "

_KIND = "a MATLAB file"
_HEADER_BYTES = 128
_TAG_BYTES = 8
_COMPRESSED = 15
_BLOCK_BYTES = 2**14


def read(path: Path, options: ReadOptions) -> Contents:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if header.startswith(SIGNATURE + b"7.3"):
        raise Unreadable(f"it is {_KIND} of version 7.3, which is HDF5; save it with -v7")
    scipy_io = library("scipy.io", _KIND)
    try:
        if header.startswith(SIGNATURE):
            _check_unpacked_size(path, "<" if header.endswith(b"IM") else ">")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            variables = scipy_io.loadmat(file, simplify_cells=True)
    except Unreadable:
        raise
    except Exception as error:  # SciPy raises a dozen kinds for a damaged file.
        raise Unreadable(f"it is not {_KIND}, or is damaged or cut short ({error!r:.80})") from None
    if "val" in variables and not options.columns:
        raise Unreadable(f"it is PhysioNet's MATLAB form of a WFDB record, and its header {path.stem}.hea is missing")
    if "None" in variables:
        raise Unreadable(f"it is {_KIND} with a table or another object; save plain vectors, or use writetable")
    return read_tree(variables, options, "MATLAB")


def _check_unpacked_size(path: Path, byte_order: str) -> None:
    """Each variable is a tag, with its type and length, and then its bytes, which may be a zlib stream."""
    total = 0
    with path.open("rb") as file:
        file.seek(_HEADER_BYTES)
        while tag := file.read(_TAG_BYTES):
            kind, length = struct.unpack(f"{byte_order}II", tag)
            end, stream = file.tell() + length, zlib.decompressobj()
            while kind == _COMPRESSED and (block := file.read(min(_BLOCK_BYTES, end - file.tell()))):
                total += len(stream.decompress(block))
                check_unpacked_size(total)
            file.seek(end)
