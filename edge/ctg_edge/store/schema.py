"""The record's tables, their versions, and the errors that reading or writing them can end in."""

import sqlite3
from pathlib import Path

FILE_NAME = "record.sqlite"
APPLICATION_ID = int.from_bytes(b"CTGe")

CASE_STRIDE = 1 << 32
"""A run's key is `case number * CASE_STRIDE + t_s`. With no index beside it, a new second changes one page."""

MIGRATIONS: tuple[str, ...] = (
    """
    CREATE TABLE cases (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        started_unix REAL NOT NULL,
        synthetic INTEGER NOT NULL,
        boot_id TEXT NOT NULL,
        closed_clock_s REAL
    );
    CREATE TABLE runs (
        key INTEGER PRIMARY KEY,
        last_unix REAL NOT NULL,
        seconds BLOB NOT NULL
    );
    CREATE TABLE entries (
        number INTEGER NOT NULL,
        kind TEXT NOT NULL,
        start_s REAL NOT NULL,
        end_s REAL,
        identity TEXT,
        body TEXT NOT NULL,
        analyses BLOB,
        UNIQUE (number, kind, start_s, identity)
    );
    CREATE TABLE clock (clock_s REAL NOT NULL, unix REAL);
    INSERT INTO clock VALUES (0, NULL);
    """,
)
"""Script n takes a file from version n to n + 1. Append to it; never edit a script that has been released."""


class Damaged(Exception):
    """The file is not a sound record."""


class Refused(Exception):
    """The file may be sound, but this program must leave it alone."""


def is_damage(error: BaseException | None) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    # A spoiled name reaches Python as a UnicodeDecodeError, in place of SQLite's own complaint about it.
    return isinstance(error, Damaged | UnicodeDecodeError) or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def companion(path: Path, suffix: str) -> Path:
    """SQLite's "-wal" or "-shm" file."""
    return path.with_name(path.name + suffix)


def connect_read_only(path: Path) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode=ro"
    connection = sqlite3.connect(uri, uri=True, isolation_level=None)
    try:
        connection.execute("PRAGMA schema_version")
    except (sqlite3.Error, UnicodeDecodeError) as error:
        connection.close()
        if is_damage(error) or companion(path, "-wal").exists():
            raise
        # On a read-only card SQLite cannot make its side files. With no log there is no writer, and no need of them.
        return sqlite3.connect(f"{uri}&immutable=1", uri=True, isolation_level=None)
    return connection


def version_of(connection: sqlite3.Connection) -> int:
    """0 for a file with nothing in it yet."""
    version, owner, tables = connection.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if (tables or version) and (owner != APPLICATION_ID or version < 1):
        raise Damaged("it is some other database")
    if version > len(MIGRATIONS):
        raise Refused(f"it was written by a newer ctg-edge (version {version}; this one knows {len(MIGRATIONS)})")
    return int(version)


def migrate(connection: sqlite3.Connection) -> None:
    """Each step is one transaction, so a power cut leaves the file at a whole version."""
    for version in range(version_of(connection), len(MIGRATIONS)):
        connection.executescript(
            f"BEGIN IMMEDIATE; {MIGRATIONS[version]};"
            f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version + 1}; COMMIT;"
        )
