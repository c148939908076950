"""The record: `recorder.Store` writes it, and `reader.Reader` reads it."""

import os
from pathlib import Path


def default_data_dir() -> Path:
    """`$CTG_EDGE_DATA_DIR`, else `ctg-edge` in the user's data folder."""
    if named := os.environ.get("CTG_EDGE_DATA_DIR"):
        return Path(named)
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "ctg-edge"
