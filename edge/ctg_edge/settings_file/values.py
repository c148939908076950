"""Checks each value of a settings file by itself, so that a bad one costs no other."""

import json
import re
import secrets
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

import msgspec
from msgspec import inspect

from ctg_edge.alarms.table import RULES
from ctg_edge.analysis.guidelines import GUIDELINES
from ctg_edge.domain.settings import AnnunciatorSettings, Settings
from ctg_edge.link.protocols import AUTO, protocol_choices
from ctg_edge.settings_file.document import Document, Key, Mistake, Table, leaves
from ctg_edge.words.languages import LANGUAGES

SHORTEST_TOKEN = 8
PIN_DIGITS = (4, 12)
GPIO_KEYS = ("red_line", "yellow_line", "cyan_line", "buzzer_line", "button_line")
_DELAYS = ("alarms", "delays_s")
_WAYS_TO_SAY_NO = ("false", "no", "off", "0")
_MISSPELT_LIKENESS = 0.75


def good_settings(document: Document) -> tuple[Settings, list[Mistake]]:
    """Every good setting of the file over the defaults, and what is wrong with the others."""
    sieve = _Sieve(document)
    for name, section in document.table.items():
        sieve.take_section(name, section)
    if document.cut_short and sieve.good["alarms"]:
        # A wider limit may have been meant to go with a shorter delay, which is in the part that is lost.
        sieve.refuse(("alarms",), sieve.good.pop("alarms"), "not used, since the file is cut short")
    sieve.refuse_shared_lines()
    sieve.fail_safe()
    return msgspec.convert(sieve.good, Settings), sieve.mistakes


class _Sieve:
    def __init__(self, document: Document) -> None:
        self.mistakes = list(document.mistakes)
        self._document = document
        self._lost = list(document.unread)
        self._sections = {field.name: field.type for field in msgspec.structs.fields(Settings)}
        self.good: dict[str, Table] = {name: {} for name in self._sections}

    def take_section(self, name: str, section: Any) -> None:
        if name not in self._sections:
            self.refuse((name,), section, _unknown(name, self._sections))
        elif not isinstance(section, dict):
            self.refuse((name,), section, f"must be a section, headed [{name}]")
        else:
            kinds = {field.name: field.type for field in msgspec.structs.fields(self._sections[name])}
            for key, value in section.items():
                if key in kinds:
                    self._take(name, key, value, kinds[key])
                else:
                    self.refuse((name, key), value, _unknown(key, kinds))

    def _take(self, section: str, name: str, value: Any, kind: Any) -> None:
        key = (section, name)
        choices = _choices(key, kind)
        if choices and isinstance(value, str):
            value = next((choice for choice in choices if str(choice).casefold() == value.casefold()), value)
        if not _fits(value, kind) or (choices and value not in choices):
            self.refuse(key, value, f"must be {_wanted(kind, choices)}")
        elif key == _DELAYS:
            self.good[section][name] = {alarm: each for alarm, each in value.items() if self._is_delay(alarm, each)}
        elif cause := _harm(key, value):
            self.refuse(key, value, cause, box_only=True)
        else:
            self.good[section][name] = value

    def _is_delay(self, alarm: str, delay_s: Any) -> bool:
        bounds = RULES[alarm].delay_bounds_s if alarm in RULES else None
        if bounds is None:
            self.refuse((*_DELAYS, alarm), delay_s, "no alarm of that name has a delay to set")
        elif not isinstance(delay_s, int) or not bounds[0] <= delay_s <= bounds[1]:
            self.refuse((*_DELAYS, alarm), delay_s, f"must be from {bounds[0]} to {bounds[1]} s")
        else:
            return True
        return False

    def refuse(self, key: Key, value: Any, cause: str, box_only: bool = False) -> None:
        self.mistakes.append(self._document.mistake(key, cause, box_only))
        self._lost += [(whole[-1], each) for whole, each in leaves({key[-1]: value})]

    def refuse_shared_lines(self) -> None:
        """Of two on one GPIO line, the one set last goes back to its default, which may displace another."""
        given, defaults = self.good["annunciator"], AnnunciatorSettings()
        for name in [name for name in reversed(given) if name in GPIO_KEYS]:
            others = [key for key in GPIO_KEYS if key != name and given.get(key, getattr(defaults, key)) == given[name]]
            if others and given[name] != getattr(defaults, name):
                self.refuse(("annunciator", name), given.pop(name), f"is also the {others[0]}", box_only=True)
                self.refuse_shared_lines()
                return

    def fail_safe(self) -> None:
        """Where the default would do harm in place of a setting that was lost, even to a slip in its name."""
        link, screen = self.good["link"], self.good["screen"]
        if any(value not in _WAYS_TO_SAY_NO for value in self._lost_values("listen_only")):
            link["listen_only"] = True
        if self._lost_values("protocol"):
            link.setdefault("protocol", AUTO)
        if any(self._lost_values("pin")) and not screen.get("pin"):
            screen["pin"] = "".join(secrets.choice("0123456789") for _ in range(PIN_DIGITS[1]))

    def _lost_values(self, name: str) -> list[str]:
        alike = (each for each in self._lost if get_close_matches(each[0].lower(), [name], cutoff=_MISSPELT_LIKENESS))
        return [str(value).lower() for _, value in alike]


def _unknown(name: str, known: Collection[str]) -> str:
    nearest = get_close_matches(name.lower(), list(known), n=1, cutoff=_MISSPELT_LIKENESS)
    return f"no such setting (is it {nearest[0]}?)" if nearest else "no such setting"


def _choices(key: Key, kind: Any) -> list[Any]:
    """The values that a setting allows, if they are a list."""
    tables: dict[Key, Collection[str]] = {
        ("link", "protocol"): protocol_choices(),
        ("analysis", "guideline"): GUIDELINES,
        ("screen", "language"): LANGUAGES,
    }
    shape = _shape(kind)
    return list(shape.values if isinstance(shape, inspect.LiteralType) else tables.get(key, ()))


def _shape(kind: Any) -> inspect.Type:
    """The type without its description, and without None, which TOML cannot say."""
    shape = inspect.type_info(kind)
    shape = shape.type if isinstance(shape, inspect.Metadata) else shape
    return shape.types[0] if isinstance(shape, inspect.UnionType) else shape


def _fits(value: Any, kind: Any) -> bool:
    try:
        msgspec.convert(value, kind)
    except msgspec.ValidationError:
        return False
    return True


def _wanted(kind: Any, choices: list[Any]) -> str:
    if choices:
        return f"one of {', '.join(map(json.dumps, choices))}"
    match _shape(kind):
        case inspect.IntType(ge=int(least), le=int(most)):
            return f"a whole number from {least} to {most}"
        case inspect.BoolType():
            return "true or false, without quotes"
        case inspect.StrType(max_length=most_characters):
            return "text in quotes" + (f", of at most {most_characters} characters" if most_characters else "")
    return "a section of its own"


def _harm(key: Key, value: Any) -> str | None:
    """Why a box should not run on a value that is of the right kind."""
    if isinstance(value, str) and "\0" in value:
        return "holds a NUL character"  # No path or address can, and the system's calls would raise.
    match key:
        case ("screen", "view_token" | "control_token") if 0 < len(value) < SHORTEST_TOKEN:
            return f"could be guessed: use {SHORTEST_TOKEN} characters at the least"
        case ("screen", "pin") if value and not re.fullmatch("[0-9]{{{},{}}}".format(*PIN_DIGITS), value):
            return "must be {} to {} digits".format(*PIN_DIGITS)
        case ("screen", "http") if re.search(r":0+$", value):
            return "port 0 changes at each start, so the box's own display could not find it"
    return None
