"""A settings file as any editor saves it. A line that is not TOML is a mistake, and the others are still read."""

import codecs
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ctg_edge.errors import InputError

MAX_BYTES = 64 * 1024

Key = tuple[str, ...]
Table = dict[str, Any]

_NOT_TOML = (tomllib.TOMLDecodeError, RecursionError, ValueError)
_ATTEMPT = re.compile(r"""\s*["']?(?P<name>[\w.-]*)["']?\s*(?P<sign>[=:]?)\s*(?P<value>[^#]*)""")
"""What a line that is not TOML was meant to say."""


class Mistake(NamedTuple):
    key: Key
    line: int | None
    cause: str
    """It never quotes the value, which may be a secret."""
    box_only: bool = False
    """The value is well formed, and harms only a box that runs on it."""

    def __str__(self) -> str:
        parts = (f"line {self.line}" if self.line else "", ".".join(self.key), self.cause)
        return ": ".join(part for part in parts if part)


@dataclass
class Document:
    table: Table = field(default_factory=dict)
    lines: dict[Key, int] = field(default_factory=dict)
    """Where each key and section first stands."""
    mistakes: list[Mistake] = field(default_factory=list)
    unread: list[tuple[str, Any]] = field(default_factory=list)
    """The name and value, as far as they can be told, of each setting that is not in `table`."""
    cut_short: bool = False
    """It ends in the middle of a line, before any value."""

    def mistake(self, key: Key, cause: str, box_only: bool = False) -> Mistake:
        return Mistake(key, self.lines.get(key), cause, box_only)


def read_document(path: Path) -> Document:
    """Raises `InputError` only if the file cannot be read at all."""
    text = _read_text(path)
    document = _line_by_line(text.split("\n"))
    try:
        # A value may span lines, so the file as a whole has the last word.
        return Document(tomllib.loads(text + "\n"), document.lines)
    except _NOT_TOML as error:
        document.mistakes = document.mistakes or [Mistake((), None, f"not valid TOML: {error}")]
        return document


def _read_text(path: Path) -> str:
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


def _line_by_line(lines: list[str]) -> Document:
    document = Document()
    section: Key | None = ()
    """None under a heading that cannot be read, whose settings must not pass for those of the section before."""
    for number, line in enumerate(lines, 1):
        is_heading = line.lstrip().startswith("[")
        try:
            entries = leaves(tomllib.loads(line))
        except _NOT_TOML:
            section = None if is_heading else section
            _note_unreadable(document, section or (), line, number)
            document.cut_short = number == len(lines) and not line.partition("=")[2].strip()
            continue
        for key, value in entries:
            if is_heading:
                section = key
                _enter(document, key, value, number)
            elif section is None or not _enter(document, section + key, value, number):
                document.unread.append((key[-1], value))
    return document


def _note_unreadable(document: Document, section: Key, line: str, number: int) -> None:
    # Several settings may have been put on one line, or after a heading.
    attempts = [match for part in re.split(r"[,\]]", line) if (match := _ATTEMPT.match(part))]
    document.unread += [(each["name"].rpartition(".")[2], each["value"].strip().strip("\"'")) for each in attempts]
    attempt = attempts[0]
    key = tuple(attempt["name"].split("."))
    # A word with no sign after it could be a secret that has slipped onto a line of its own.
    if attempt["name"] and attempt["sign"]:
        cause = 'not valid TOML: write one name = value on a line, with text in "straight quotes"'
        document.mistakes.append(Mistake(section + key, number, cause))
    else:
        document.mistakes.append(Mistake((), number, "not valid TOML"))


def _enter(document: Document, key: Key, value: Any, number: int) -> bool:
    """False if it has been set before. A heading that is given twice is a mistake that loses nothing."""
    table: Any = document.table
    for depth, name in enumerate(key, 1):
        if not isinstance(table, dict) or (depth == len(key) and name in table and not _only_implied(document, key)):
            first = document.lines.get(key[:depth], document.lines[key[:1]])
            document.mistakes.append(Mistake(key, number, f"given twice, first on line {first}"))
            return False
        document.lines.setdefault(key[:depth], number)
        table = table.setdefault(name, value if depth == len(key) else {})
    return True


def _only_implied(document: Document, key: Key) -> bool:
    """A section that so far only a longer heading has named, as `[alarms.delays_s]` names `[alarms]`."""
    return any(other[:-1] == key and line == document.lines.get(key) for other, line in document.lines.items())


def leaves(table: Table, prefix: Key = ()) -> list[tuple[Key, Any]]:
    """Each value under its whole key. An empty table counts as a value."""
    found = []
    for name, value in table.items():
        key = (*prefix, name)
        found += leaves(value, key) if isinstance(value, dict) and value else [(key, value)]
    return found
