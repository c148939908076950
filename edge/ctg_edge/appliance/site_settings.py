"""The settings of an installed box."""

from pathlib import Path

from msgspec.structs import replace

from ctg_edge.domain.settings import ScreenSettings, Settings
from ctg_edge.errors import InputError
from ctg_edge.screen.address import ScreenSettingError, listening_address
from ctg_edge.settings_file import load_settings, locate

SETTINGS_FILE = Path("/boot/firmware/ctg-edge.toml")


def load_settings_or_defaults(path: Path | None) -> tuple[Settings, str]:
    """The settings that the runtime goes by, and what is wrong with the file if any of them are the defaults."""
    if path is None:
        return Settings(), ""
    try:
        settings = load_settings(path)
    except InputError as error:
        return Settings(), str(error)
    try:
        listening_address(settings.screen)
    except ScreenSettingError as error:
        return without_screen(settings, path, error)
    return settings, ""


def without_screen(settings: Settings, path: Path, error: ScreenSettingError) -> tuple[Settings, str]:
    """A screen that cannot be served as set costs only the screen's settings."""
    return replace(settings, screen=ScreenSettings()), str(locate(path, error.key, error.cause))
