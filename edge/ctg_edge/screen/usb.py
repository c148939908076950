"""Saves a file on a USB stick, whole or not at all. The system mounts each stick at a folder in `usb_dir`."""

import errno
import os
from itertools import count
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_edge.recordings.output import write_files
from ctg_edge.words import N_

NO_STICK = N_("no USB stick was found. Plug one in, wait a few seconds, and try again")
MANY_STICKS = N_("there is more than one USB stick. Leave only the one to save on")
FULL = N_("the USB stick is full. The case is still on the box")
UNWRITTEN = N_("the USB stick was pulled out or cannot be written. The case is still on the box")


class StickError(InputError):
    """Its text is one of the sentences above."""


def is_stick(folder: Path) -> bool:
    """A folder that is left behind by a stick lies on the box's own disk. Opening it wakes an automatic mount."""
    try:
        with os.scandir(folder):
            return folder.stat().st_dev != folder.parent.stat().st_dev
    except OSError:
        return False


def find_stick(usb_dir: Path) -> Path:
    try:
        sticks = list(filter(is_stick, usb_dir.iterdir()))
    except OSError:
        sticks = []
    if len(sticks) != 1:
        raise StickError(MANY_STICKS if sticks else NO_STICK)
    return sticks[0]


def save(stick: Path, name: str, content: bytes) -> str:
    """Returns the file's name, which gets a number if it is taken. The stick may then be pulled."""
    wanted = stick / name
    try:
        names = (wanted.with_stem(f"{wanted.stem}-{number}") if number > 1 else wanted for number in count(1))
        path = next(path for path in names if not path.exists())
        if not is_stick(stick):
            raise StickError(UNWRITTEN)
        write_files({path: lambda file: file.write(content)}, overwrite=False)
        folder = os.open(stick, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    except (InputError, OSError) as error:
        cause = error if isinstance(error, OSError) else error.__context__
        is_full = getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        raise StickError(FULL if is_full else UNWRITTEN) from None
    return path.name
