"""When old cases go. Ages are kept on the record's own clock, since a box's wall clock may jump by years."""

import shutil
import sqlite3
import time
from pathlib import Path

from ctg_edge.store import tables

DAY_S = 86400
MOST_DOWNTIME_S = 7 * DAY_S
"""The most that one break adds to an age. Only the wall clock can say how long a break was, and it may be wrong."""
LOW_SPACE_BYTES = 100 * 10**6
LOW_SPACE_SHARE = 0.1
YOUNGEST_FOR_SPACE_S = 7 * DAY_S
"""Something else may have filled the disk, so recent cases never make room; the storage alarm sounds instead."""


class Clock:
    """Seconds since the record was made: monotonic time while the runtime runs, and bounded wall time between."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        clock_s, unix = connection.execute("SELECT clock_s, unix FROM clock").fetchone()
        downtime_s = 0.0 if unix is None else min(max(time.time() - unix, 0), MOST_DOWNTIME_S)
        self._offset_s: float = clock_s + downtime_s - time.monotonic()

    @property
    def now_s(self) -> float:
        return self._offset_s + time.monotonic()

    def save(self, connection: sqlite3.Connection) -> None:
        connection.execute("UPDATE clock SET clock_s = ?, unix = ?", (self.now_s, time.time()))


def remove_one(connection: sqlite3.Connection, folder: Path, clock_s: float, keep_days: int) -> bool:
    """Remove the oldest closed case that is due to go, if any is. One at a time, so that no new second waits long."""
    age_s = keep_days * DAY_S
    if _short_of_space(connection, folder):
        age_s = min(age_s, YOUNGEST_FOR_SPACE_S)
    # The calendar must agree, or restarts under a wall clock that swings back and forth would age every case.
    due = connection.execute(
        "SELECT number FROM cases WHERE ? - closed_clock_s > ? AND abs(? - started_unix) > ? ORDER BY number LIMIT 1",
        (clock_s, age_s, time.time(), age_s),
    ).fetchone()
    if due:
        tables.remove_case(connection, due[0])
    return bool(due)


def _short_of_space(connection: sqlite3.Connection, folder: Path) -> bool:
    disk = shutil.disk_usage(folder)
    reusable: int = connection.execute(
        "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
    ).fetchone()[0]
    return disk.free + reusable < min(LOW_SPACE_BYTES, LOW_SPACE_SHARE * disk.total)
