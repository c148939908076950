"""Recordings as people have them: WFDB, EDF, FHRMA's files, MATLAB, and tables in CSV, JSON or Excel."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ctg_edge.errors import InputError
from ctg_edge.recordings import channel_files, formats, plausibility, wfdb_record
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import Recording

__all__ = ["ReadOptions", "Recording", "read_recording"]

_NO_OPTIONS = ReadOptions()


def read_recording(path: str | Path, options: ReadOptions = _NO_OPTIONS) -> Recording:
    """Read a file, or a WFDB record by its bare name. Whatever is wrong with it is raised as `InputError`."""
    path = Path(path)
    with _naming(path):
        if path.name and not path.is_file():
            path = wfdb_record.beside(path, f"{path.name}.hea") or path
    with _naming(path), np.errstate(all="ignore"):
        contents = formats.read(path, replace(options, channel=channel_files.channel_of(path)))
        others = channel_files.companions(path, contents, options)
        for channel, other in others.items():
            channel_files.join(contents, channel, other, _read_channel(other, channel, options))
        plausibility.blank_codes(contents)
        recording = Recording.from_signals(path.name, contents.signals, contents.header, contents.unread)
        warnings = (*contents.warnings, *plausibility.check(recording, contents))
    return replace(recording, how=contents.account(recording), warnings=warnings, companions=tuple(others.values()))


def _read_channel(path: Path, channel: str, options: ReadOptions) -> Contents:
    with _naming(path):
        return formats.read(path, replace(options, channel=channel, columns={}))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise InputError(f"{path}: {error}") from None
    except UnicodeError as error:
        raise InputError(f"{path}: cannot decode it: {error}") from None
    except OSError as error:
        raise InputError(f"{error.filename or path}: {(error.strerror or str(error)).lower()}") from None
