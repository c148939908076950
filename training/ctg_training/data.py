"""Finds the public recordings."""

import os
from pathlib import Path

from ctg_edge.errors import InputError


def data_root() -> Path:
    """`CTG_DATA`; else `../shared/data` where that exists; else `~/.cache/ctg-edge/data`."""
    if named := os.environ.get("CTG_DATA"):
        return Path(named)
    shared = Path("../shared/data")
    return shared if shared.is_dir() else Path.home() / ".cache/ctg-edge/data"


def data_folder(name: str, given: Path | None = None) -> Path:
    """The folder of one data set. `given` may be that folder, or the root that holds it."""
    if given is not None and not (given / name).is_dir():
        folder = given
    else:
        folder = (given or data_root()) / name
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; name it with --data or CTG_DATA, or run `ctg-train fetch`")
    return folder
