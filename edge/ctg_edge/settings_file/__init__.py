"""Reads the settings from a TOML file: strictly for a command, and keeping all that is good for the box."""

import os
from collections.abc import Sequence
from pathlib import Path

from ctg_edge.domain.settings import Settings
from ctg_edge.errors import InputError
from ctg_edge.settings_file.document import Mistake, read_document
from ctg_edge.settings_file.values import good_settings

MOST_MISTAKES_NAMED = 5


def load_settings(path: str | os.PathLike[str] | None) -> Settings:
    """The settings in a file, or the defaults for None. An `InputError` names each mistake's line and key."""
    return _load(path, for_the_box=True)


def load_offline_settings(path: str | os.PathLike[str] | None) -> Settings:
    """The same for a command that serves no screen and drives no lamp, and so minds no mistake that only they would."""
    return _load(path, for_the_box=False)


def _load(path: str | os.PathLike[str] | None, for_the_box: bool) -> Settings:
    if path is None:
        return Settings()
    settings, mistakes = good_settings(read_document(Path(path)))
    if mistakes := [mistake for mistake in mistakes if for_the_box or not mistake.box_only]:
        raise InputError(describe(Path(path), mistakes))
    return settings


def describe(path: Path, mistakes: Sequence[Mistake]) -> str:
    """One line, such as `site.toml, line 3: alarms.low_bpm: must be from 90 to 120`."""
    named = sorted(mistakes, key=lambda mistake: mistake.line or 0)[:MOST_MISTAKES_NAMED]
    more = f"; and {len(mistakes) - len(named)} more" if len(mistakes) > len(named) else ""
    return f"{path}{', ' if named[0].line else ': '}{'; '.join(map(str, named))}{more}"
