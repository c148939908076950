"""Recordings as people have them: WFDB, EDF, FHRMA's `.fhr` and `.fhrm`, and CSV."""

from pathlib import Path

import numpy as np

from ctg_edge.errors import InputError
from ctg_edge.recordings import csv_table, edf, fhrma, wfdb_record
from ctg_edge.recordings.limits import Unreadable, check_size
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import Recording

__all__ = ["ReadOptions", "Recording", "read_recording"]

_READERS = {
    ".hea": wfdb_record.read,
    ".dat": wfdb_record.read,
    ".fhr": fhrma.read,
    ".fhrm": fhrma.read,
    ".edf": edf.read,
    ".rec": edf.read,
}
_NO_OPTIONS = ReadOptions()


def read_recording(path: str | Path, options: ReadOptions = _NO_OPTIONS) -> Recording:
    """Read a file, or a WFDB record by its bare name. Whatever is wrong with it is raised as `InputError`."""
    path = Path(path)
    try:
        if path.name and not path.is_file():
            path = wfdb_record.beside(path, f"{path.name}.hea") or path
        if check_size(path) == 0:
            raise Unreadable("the file is empty")
        with np.errstate(all="ignore"):
            recording = _READERS.get(path.suffix.lower(), csv_table.read)(path, options)
        if recording.duration_s == 0:
            raise Unreadable("it holds no samples")
    except Unreadable as error:
        raise InputError(f"{path}: {error}") from None
    except UnicodeError as error:
        raise InputError(f"{path}: cannot decode it: {error}") from None
    except OSError as error:
        raise InputError(f"{error.filename or path}: {(error.strerror or str(error)).lower()}") from None
    return recording
