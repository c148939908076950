"""The record file as its one writer has it: locked, migrated, written in batches and synced."""

import fcntl
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path

from ctg_edge.domain.state import Case
from ctg_edge.store import damage, retention, schema, tables
from ctg_edge.store.backlog import Amendment, Closing, Item, PackedSeconds, Splitting
from ctg_edge.store.packing import EntryRow

_PAGE_BYTES = 1024
"""Each commit appends whole pages to the log, so small pages spare the card."""
_LOG_BYTES = 4 * 10**6


class InUse(schema.Refused):
    pass


class RecordFile:
    """Any method may raise. After that, `disconnect` or `set_aside`; the next call opens the file again."""

    def __init__(self, data_dir: Path, keep_days: int) -> None:
        self.path = data_dir / schema.FILE_NAME
        self._keep_days = keep_days
        self._lock: int | None = None
        self._connection: sqlite3.Connection | None = None
        self._identity: os.stat_result | None = None
        self._checked = False
        self._to_rescue: Path | None = None
        self._case: Case | None = None
        self._number = 0

    def write(self, items: Sequence[Item]) -> None:
        """All of them or none. They then outlive this process, but not yet a power cut."""
        with self._transaction() as connection:
            case, number = self._case, self._number
            singles = (single for item in items for single in (item if isinstance(item, list) else [item]))
            for are_rows, group in groupby(singles, lambda item: isinstance(item, PackedSeconds | EntryRow)):
                if are_rows:
                    rows = list(group)
                    runs = [row for row in rows if isinstance(row, PackedSeconds)]
                    tables.add_rows(connection, number, runs, [row for row in rows if isinstance(row, EntryRow)])
                    continue
                for item in group:
                    if isinstance(item, Case):
                        case, number = item, tables.open_case(connection, item, self._clock.now_s)
                    elif isinstance(item, Closing):
                        tables.close_case(connection, number, item, self._clock.now_s)
                        case = None
                    elif isinstance(item, Splitting):
                        case, number = item.case, tables.split_case(connection, number, item, self._clock.now_s)
                    elif isinstance(item, Amendment):
                        tables.amend_case(connection, item)
        self._case, self._number = case, number

    def tidy(self) -> bool:
        """Save the record's clock and apply the retention rule. True if another case may be due."""
        with self._transaction() as connection:
            self._clock.save(connection)
            return retention.remove_one(connection, self.path.parent, self._clock.now_s, self._keep_days)

    def sync(self) -> None:
        """Make everything written outlive a power cut, and look afresh for damage that SQLite's cache hides."""
        if self._connection is not None:
            _sync(schema.companion(self.path, "-wal"))
            damage.inspect(self.path, thoroughly=False)

    def set_aside(self) -> Path:
        try:
            self._to_rescue = damage.set_aside(self.path)
        finally:
            self.disconnect()
        return self._to_rescue

    def disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(sqlite3.Error):
                connection.close()

    def close(self) -> None:
        self.disconnect()
        self._unlock()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        if self._connection is not None and not _is_same(self.path, self._identity):
            raise schema.Damaged("it was removed or replaced")
        connection = self._connection or self._connect()
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _connect(self) -> sqlite3.Connection:
        self._take_lock()
        damage.inspect(self.path, thoroughly=not self._checked)
        self._checked = True
        # Each size of batch is another statement, and the usual 128 of those would hold megabytes.
        connection = self._connection = sqlite3.connect(self.path, isolation_level=None, timeout=2, cached_statements=8)
        # NORMAL leaves a commit in the kernel's cache; `sync` takes a few seconds of them to the card at once.
        connection.executescript(
            f"PRAGMA page_size = {_PAGE_BYTES}; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
            f"PRAGMA journal_size_limit = {_LOG_BYTES}; PRAGMA temp_store = MEMORY;"
        )
        schema.migrate(connection)
        self._identity = self.path.stat()
        self._clock = retention.Clock(connection)
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            if self._to_rescue is not None:
                damage.rescue(self._to_rescue, connection, self._clock.now_s)
            if self._case is not None:
                self._number = tables.open_case(connection, self._case, self._clock.now_s)
        self._to_rescue = None
        _sync(self.path.parent)
        return connection

    def _take_lock(self) -> None:
        path = self.path.with_suffix(".lock")
        if self._lock is not None and _is_same(path, os.fstat(self._lock)):
            return
        self._unlock()
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = os.open(path, os.O_RDONLY | os.O_CREAT, 0o644)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(lock)
            raise InUse("another ctg-edge is recording there") from None
        self._lock = lock

    def _unlock(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None


def _is_same(path: Path, known: os.stat_result | None) -> bool:
    return known is not None and path.exists() and os.path.samestat(path.stat(), known)


def _sync(path: Path) -> None:
    """Never for the database itself: closing any descriptor of it would drop SQLite's locks."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
