"""Writes files whole or not at all, and never over another unasked."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import BinaryIO

from ctg_edge.errors import InputError

Filler = Callable[[BinaryIO], object]


def write_files(fillers: Mapping[Path, Filler], overwrite: bool) -> None:
    """Each is filled under a hidden name beside its own, and all take their names only once all are on the disk."""
    drafts: dict[Path, Path] = {}
    path = next(iter(fillers))
    try:
        for path in fillers:
            refuse_existing(path, overwrite)
        for path, fill in fillers.items():
            if path.exists() and not path.is_file():
                # A pipe or a printer is written to, never replaced.
                with path.open("wb") as file:
                    fill(file)
                continue
            target = path.resolve()
            drafts[target] = target.with_name(f".ctg-edge-{os.getpid()}-{len(drafts)}.part")
            with drafts[target].open("wb") as file:
                fill(file)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()


def refuse_existing(path: Path, overwrite: bool) -> None:
    if not overwrite and os.path.isfile(path) and path.stat().st_size:  # noqa: PTH113 (never raises, unlike Path's)
        raise InputError(f"{path}: already exists; give --force to replace it, or another --out")


def destination(out: Path | None, default_name: str) -> Path:
    """`--out` may be a file, a folder, or left out for the current folder."""
    if out is None:
        return Path(default_name)
    return out / default_name if os.path.isdir(out) else out  # noqa: PTH112 (never raises, unlike Path's)
