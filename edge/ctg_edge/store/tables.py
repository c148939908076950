"""The statements that change the record. The caller holds the transaction."""

import sqlite3
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from ctg_edge.domain.state import Case
from ctg_edge.store.backlog import Run
from ctg_edge.store.packing import SECOND_BYTES, EntryRow
from ctg_edge.store.schema import CASE_STRIDE


@cache
def boot_id() -> str:
    """Changes each time the box starts. Empty where the system has none."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return ""


def open_case(connection: sqlite3.Connection, case: Case, clock_s: float) -> int:
    """Make this the one open case, and give its number."""
    connection.execute("UPDATE cases SET closed_clock_s = ? WHERE closed_clock_s IS NULL", (clock_s,))
    connection.execute(
        "INSERT INTO cases (id, started_unix, synthetic, boot_id) VALUES (?, ?, ?, ?) ON CONFLICT (id) DO UPDATE"
        " SET started_unix = excluded.started_unix, synthetic = excluded.synthetic, closed_clock_s = NULL",
        (case.id, case.started_unix, case.synthetic, boot_id()),
    )
    number: int = connection.execute("SELECT number FROM cases WHERE id = ?", (case.id,)).fetchone()[0]
    return number


def add_rows(connection: sqlite3.Connection, number: int, runs: Sequence[Run], entries: Sequence[EntryRow]) -> None:
    """One statement for many rows: each step of SQLite gives up the GIL, and a busy loop takes 5 ms to return it."""
    if runs:
        connection.execute(
            f"INSERT OR REPLACE INTO runs VALUES {_slots(3, len(runs))}",
            [value for run in runs for value in (number * CASE_STRIDE + run.start_s, run.last_unix, run.seconds)],
        )
        connection.execute(
            "UPDATE cases SET boot_id = ? WHERE number = ? AND boot_id != ?", (boot_id(), number, boot_id())
        )
    if entries:
        connection.execute(
            f"INSERT INTO entries VALUES {_slots(1 + len(EntryRow._fields), len(entries))}"
            " ON CONFLICT (number, kind, start_s, identity) DO UPDATE SET end_s = excluded.end_s, body = excluded.body"
            " WHERE kind != 'minute'",
            [value for entry in entries for value in (number, *entry)],
        )


def close_case(connection: sqlite3.Connection, number: int, end_s: int, clock_s: float) -> None:
    first = number * CASE_STRIDE
    end = first + max(end_s, 0)
    moved = connection.execute("DELETE FROM runs WHERE key >= ? AND key < ?", (end, first + CASE_STRIDE)).rowcount
    last = connection.execute(
        "SELECT key, seconds FROM runs WHERE key >= ? AND key < ? ORDER BY key DESC LIMIT 1", (first, end)
    ).fetchone()
    if last is None:
        remove_case(connection, number)
        return
    key, seconds = last
    if len(kept := seconds[: (end - key) * SECOND_BYTES]) < len(seconds):
        connection.execute("UPDATE runs SET seconds = ? WHERE key = ?", (kept, key))
        moved = True
    # What is stamped with the very end stays unless it can have moved: the last minute, or the closing action itself.
    connection.execute(
        "DELETE FROM entries WHERE number = ? AND (start_s > ? OR start_s = ? AND kind != 'minute' AND ?)",
        (number, end_s, end_s, moved),
    )
    connection.execute("UPDATE cases SET closed_clock_s = ? WHERE number = ?", (clock_s, number))


def remove_case(connection: sqlite3.Connection, number: int) -> None:
    first = number * CASE_STRIDE
    connection.execute("DELETE FROM runs WHERE key >= ? AND key < ?", (first, first + CASE_STRIDE))
    connection.execute("DELETE FROM entries WHERE number = ?", (number,))
    connection.execute("DELETE FROM cases WHERE number = ?", (number,))


def _slots(width: int, count: int) -> str:
    return ", ".join([f"({', '.join('?' * width)})"] * count)
