"""Reads the settings from TOML, as any editor saves it."""

import codecs
import json
import re
import tomllib
from pathlib import Path
from typing import Any, get_args, get_type_hints

import msgspec

from ctg_edge.alarms.table import RULES
from ctg_edge.analysis.guidelines import GUIDELINES
from ctg_edge.domain.settings import Settings
from ctg_edge.errors import InputError
from ctg_edge.words.languages import LANGUAGES

MAX_BYTES = 64 * 1024


def load_settings(path: Path | None) -> Settings:
    """The settings in a file, or the defaults for None. An error names the line and the key."""
    if path is None:
        return Settings()
    try:
        settings = msgspec.convert(tomllib.loads(_read(path) + "\n"), Settings)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$.")
        key = place.rstrip("`")
        if unknown := re.search(r"unknown field `(.*)`", cause):
            key, cause = f"{key}.{unknown[1]}".lstrip("."), "no such setting"
        elif cause.startswith("Invalid enum value"):
            cause = f"must be one of {', '.join(_choices(key))}"
        raise locate(path, key, cause.replace("`", "")) from error
    for key, value, table in (
        ("screen.language", settings.screen.language, LANGUAGES),
        ("analysis.guideline", settings.analysis.guideline, GUIDELINES),
    ):
        if value not in table:
            raise locate(path, key, f"must be one of {', '.join(map(json.dumps, table))}")
    for name, delay_s in settings.alarms.delays_s.items():
        bounds = RULES[name].delay_bounds_s if name in RULES else None
        if bounds is None:
            raise locate(path, f"alarms.delays_s.{name}", "no alarm of that name has a delay to set")
        if not isinstance(delay_s, int) or not bounds[0] <= delay_s <= bounds[1]:
            raise locate(path, f"alarms.delays_s.{name}", f"must be from {bounds[0]} to {bounds[1]} s")
    return settings


def _choices(key: str) -> list[str]:
    """The values that a setting allows, as TOML spells them."""
    kind: Any = Settings
    for part in key.split("."):
        kind = get_type_hints(kind)[part]
    values = get_args(kind)
    if type(None) in values:
        values = get_args(values[0])
    return [msgspec.json.encode(value).decode() for value in values]


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: over {MAX_BYTES // 1024} kB, so not a settings file")
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252", "replace")  # Notepad's "ANSI"
    return re.sub(r"\r\n?", "\n", text)


def locate(path: Path, key: str, cause: str) -> InputError:
    """An error that names the key's line: the first at which the text so far holds the key."""
    lines = _read(path).split("\n")
    for number, line in enumerate(lines, 1):
        if key.rpartition(".")[2] not in line:
            continue
        try:
            table = tomllib.loads("\n".join(lines[:number]))
            for part in key.split("."):
                table = table[part]
        except (tomllib.TOMLDecodeError, KeyError, TypeError):
            continue
        return InputError(f"{path}, line {number}: {key}: {cause}")
    return InputError(f"{path}: {key}: {cause}")
