"""The settings of an installed box."""

from pathlib import Path

from ctg_edge.errors import InputError
from ctg_edge.settings import Settings
from ctg_edge.settings_file import load_settings

SETTINGS_FILE = Path("/boot/firmware/ctg-edge.toml")


def load_settings_or_defaults(path: Path | None) -> tuple[Settings, str]:
    """The settings that the runtime goes by, and what is wrong with the file if those are the defaults."""
    try:
        return load_settings(path), ""
    except InputError as error:
        return Settings(), str(error)
