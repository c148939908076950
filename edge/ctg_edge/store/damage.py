"""Finds damage in a record file, sets the file aside, and rescues its open case."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from ctg_edge.domain.state import Case
from ctg_edge.store import schema, tables
from ctg_edge.store.schema import CASE_STRIDE, Damaged, Refused

_MOST_CHECKED_BYTES = 50 * 10**6
"""A larger file would hold up the start. Damage deep in it is found when a write meets it."""


def inspect(path: Path, thoroughly: bool) -> None:
    """Raise if the file must not be written to. Nothing in it is changed, so a newer or damaged one stays as found."""
    size = path.stat().st_size if path.exists() else 0
    log = schema.companion(path, "-wal")
    if not size:
        if log.exists() and log.stat().st_size:
            raise Damaged("only its log is left")
        return
    with closing(schema.connect_read_only(path)) as connection:
        version = schema.version_of(connection)
        if not version:
            return
        if not _definitions(connection) >= _expected_definitions(schema.MIGRATIONS[:version]):
            raise Damaged("its tables are not a record's")
        # Reading the top of each table is quick, however large the file.
        for table in ("cases", "runs", "entries", "clock"):
            connection.execute(f"SELECT max(rowid) FROM {table}").fetchall()
        checked = thoroughly and size <= _MOST_CHECKED_BYTES
        if checked and connection.execute("PRAGMA quick_check(1)").fetchone()[0] != b"ok":
            raise Damaged("it fails SQLite's check")


def _definitions(connection: sqlite3.Connection) -> set[Any]:
    connection.text_factory = bytes
    return set(connection.execute("SELECT sql FROM sqlite_master"))


@cache
def _expected_definitions(scripts: tuple[str, ...]) -> set[Any]:
    with closing(sqlite3.connect(":memory:")) as model:
        model.executescript(";".join(scripts))
        return _definitions(model)


def set_aside(path: Path) -> Path:
    """Rename the file and its log. Do so before closing it, or SQLite would fold the log into the damage."""
    stamp = time.strftime("%Y%m%d-%H%M%S")
    names = (path.with_name(f"{path.stem}-damaged-{stamp}-{attempt}{path.suffix}") for attempt in count(1))
    aside = next(name for name in names if not name.exists() and not schema.companion(name, "-wal").exists())
    for suffix in ("-wal", "-shm", ""):
        with suppress(FileNotFoundError):
            schema.companion(path, suffix).rename(schema.companion(aside, suffix))
    return aside


def rescue(aside: Path, connection: sqlite3.Connection, clock_s: float) -> None:
    """Copy what can still be read of the open case into a new record, from each end up to the damage."""
    try:
        with closing(schema.connect_read_only(aside)) as old:
            schema.version_of(old)
            old.execute("PRAGMA writable_schema = ON")  # Lets SQLite read a file that has been cut short.
            found = old.execute("SELECT number, id, started_unix, synthetic FROM cases WHERE closed_clock_s IS NULL")
            old_number, *fields = found.fetchone()
            first = old_number * CASE_STRIDE
            runs = {
                row[0] - first: row[1:]
                for row in _readable(
                    old, "* FROM runs WHERE key >= ? AND key < ? ORDER BY key", first, first + CASE_STRIDE
                )
            }
            entries = {
                row[0]: row[2:]
                for row in _readable(old, "rowid, * FROM entries WHERE number = ? ORDER BY rowid", old_number)
            }
    except (sqlite3.Error, Damaged, Refused, TypeError, ValueError):
        return
    number = tables.open_case(connection, Case(*fields), clock_s)
    connection.executemany(
        "INSERT OR IGNORE INTO runs VALUES (?, ?, ?)",
        ((number * CASE_STRIDE + t_s, *runs[t_s]) for t_s in sorted(runs)),
    )
    connection.executemany(
        "INSERT OR IGNORE INTO entries VALUES (?, ?, ?, ?, ?, ?, ?)",
        ((number, *entries[key]) for key in sorted(entries)),
    )


def _readable(connection: sqlite3.Connection, selection: str, *values: int) -> Iterator[Any]:
    for direction in ("ASC", "DESC"):
        with suppress(sqlite3.Error):
            yield from connection.execute(f"SELECT {selection} {direction}", values)
            return
