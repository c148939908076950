"""The statements that change the record. The caller holds the transaction."""

import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.state import Case, Remark
from ctg_edge.store.backlog import Amendment, Closing, PackedSeconds, Splitting
from ctg_edge.store.packing import SECOND_BYTES, UNDECODABLE, EntryRow, pack_entry, unpack_entry
from ctg_edge.store.schema import CASE_STRIDE

_ROWS_AT_ONCE = 128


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


def add_rows(
    connection: sqlite3.Connection, number: int, runs: Sequence[PackedSeconds], entries: Sequence[EntryRow]
) -> None:
    """One statement for many rows: each step of SQLite gives up the GIL, and a busy loop takes 5 ms to return it."""
    if runs:
        connection.execute(
            f"INSERT OR REPLACE INTO runs VALUES {_slots(3, len(runs))}",
            [value for run in runs for value in (number * CASE_STRIDE + run.start_s, run.last_unix, run.seconds)],
        )
        connection.execute(
            "UPDATE cases SET boot_id = ? WHERE number = ? AND boot_id != ?", (boot_id(), number, boot_id())
        )
    for start in range(0, len(entries), _ROWS_AT_ONCE):
        rows = entries[start : start + _ROWS_AT_ONCE]
        connection.execute(
            f"INSERT INTO entries VALUES {_slots(1 + len(EntryRow._fields), len(rows))}"
            " ON CONFLICT (number, kind, start_s, identity) DO UPDATE SET end_s = excluded.end_s, body = excluded.body"
            " WHERE kind != 'minute'",
            [value for entry in rows for value in (number, *entry)],
        )


def close_case(connection: sqlite3.Connection, number: int, close: Closing, clock_s: float) -> None:
    first = number * CASE_STRIDE
    has_trace = connection.execute("SELECT 1 FROM runs WHERE key >= ? AND key < ?", (first, first + CASE_STRIDE))
    if close.drop or not (has_trace.fetchone() or close.keep):
        remove_case(connection, number)
    else:
        connection.execute("UPDATE cases SET closed_clock_s = ? WHERE number = ?", (clock_s, number))


def split_case(connection: sqlite3.Connection, number: int, split: Splitting, clock_s: float) -> int:
    """Close the case, move its end into a new one, and give that one's number."""
    new = open_case(connection, split.case, clock_s)
    cut = number * CASE_STRIDE + split.first_s
    _cut_run(connection, number, cut)
    connection.execute(
        "UPDATE runs SET key = key + ? WHERE key >= ? AND key < ?",
        (new * CASE_STRIDE - cut, cut, (number + 1) * CASE_STRIDE),
    )
    # These were judged against the earlier woman.
    connection.execute(
        "DELETE FROM entries WHERE number = ? AND kind IN ('event', 'minute') AND end_s > ?", (number, split.break_s)
    )
    later = connection.execute(
        "SELECT rowid, kind, body FROM entries"
        " WHERE number = ? AND (kind = 'remark' AND start_s > ? OR kind = 'alarm' AND start_s > ?)",
        (number, split.break_s, split.first_s),
    )
    moved = []
    for rowid, kind, body in later.fetchall():
        with suppress(*UNDECODABLE):  # A spoiled row must not keep the rest from moving.
            entry = unpack_entry(kind, body, None)
            if isinstance(entry, Alarm) or (isinstance(entry, Remark) and not entry.is_question):
                row = pack_entry(entry.moved(-split.first_s))
                moved.append((new, row.start_s, row.end_s, row.body, rowid))
    connection.executemany("UPDATE entries SET number = ?, start_s = ?, end_s = ?, body = ? WHERE rowid = ?", moved)
    return new


def _cut_run(connection: sqlite3.Connection, number: int, cut: int) -> None:
    """Make two of the run that holds the key `cut`."""
    found = connection.execute(
        "SELECT * FROM runs WHERE key >= ? AND key < ? ORDER BY key DESC LIMIT 1", (number * CASE_STRIDE, cut)
    ).fetchone()
    if found is None:
        return
    key, last_unix, seconds = found
    kept_bytes = (cut - key) * SECOND_BYTES
    if kept_bytes < len(seconds):
        connection.execute("UPDATE runs SET seconds = ? WHERE key = ?", (seconds[:kept_bytes], key))
        connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?)", (cut, last_unix, seconds[kept_bytes:]))


def amend_case(connection: sqlite3.Connection, amendment: Amendment) -> None:
    """A case that has been removed meanwhile stays so."""
    if found := connection.execute("SELECT number FROM cases WHERE id = ?", (amendment.case_id,)).fetchone():
        if amendment.replaces_events:
            connection.execute("DELETE FROM entries WHERE number = ? AND kind = 'event'", found)
        add_rows(connection, found[0], (), amendment.rows)


def remove_case(connection: sqlite3.Connection, number: int) -> None:
    first = number * CASE_STRIDE
    connection.execute("DELETE FROM runs WHERE key >= ? AND key < ?", (first, first + CASE_STRIDE))
    connection.execute("DELETE FROM entries WHERE number = ?", (number,))
    connection.execute("DELETE FROM cases WHERE number = ?", (number,))


def _slots(width: int, count: int) -> str:
    return ", ".join([f"({', '.join('?' * width)})"] * count)
