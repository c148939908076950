"""The settings of an installed box, which has to run whatever the file says."""

import contextlib
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.address import ScreenSettingError, listening_address, split_address
from ctg_edge.domain.settings import ScreenSettings, Settings
from ctg_edge.errors import InputError
from ctg_edge.settings_file import describe
from ctg_edge.settings_file.document import Document, Mistake, read_document
from ctg_edge.settings_file.values import good_settings

SETTINGS_FILE = Path("/boot/firmware/ctg-edge.toml")


def load_settings_or_defaults(path: Path | None) -> tuple[Settings, str]:
    """Every good setting of the file, with the default for each bad one; and a line that names the bad ones."""
    if path is None:
        return Settings(), ""
    try:
        document = read_document(path)
    except InputError as error:
        return Settings(), str(error)
    settings, mistakes = good_settings(document)
    while refusal := _refusal(settings.screen):
        mistakes.append(_mistake(document, refusal))
        settings = replace(settings, screen=_narrowed(settings.screen, refusal))
    return settings, describe(path, mistakes) if mistakes else ""


def without_screen(settings: Settings, path: Path, error: ScreenSettingError) -> tuple[Settings, str]:
    """The settings with the default address, for a runtime that could not listen on theirs; and a line that says so."""
    document = Document()
    with contextlib.suppress(InputError):
        document = read_document(path)
    screen = replace(settings.screen, http=ScreenSettings().http)
    return replace(settings, screen=screen), describe(path, [_mistake(document, error)])


def _refusal(screen: ScreenSettings) -> ScreenSettingError | None:
    try:
        listening_address(screen)
    except ScreenSettingError as error:
        return error
    return None


def _mistake(document: Document, error: ScreenSettingError) -> Mistake:
    return document.mistake(tuple(error.key.split(".")), error.cause)


def _narrowed(screen: ScreenSettings, refusal: ScreenSettingError) -> ScreenSettings:
    """Each step lets fewer in, and ends at worst with a screen that only the box itself can reach."""
    if refusal.key != "screen.http":
        return replace(screen, view_token="", control_token="")
    _, port = split_address(screen.http) or ("", None)
    return replace(screen, http=f"127.0.0.1:{port}" if port else ScreenSettings().http)
