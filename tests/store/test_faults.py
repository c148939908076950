"""A store that fails says so, holds what it can, and mends by itself."""

import os
import resource
import shutil
import sqlite3
import subprocess
import tempfile
import threading
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.errors import InputError
from ctg_edge.store import backlog, damage, record_file, recorder, schema, writer
from ctg_edge.store.reader import Reader
from tests.store.filling import CASE, add, numbered, opened, record, wait_for

NOBODY = 65534
ALARM = Alarm("storage", "technical", Priority.LOW, None, 3)


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(writer, "RETRY_S", 0.05)


@contextmanager
def no_file_may_grow():
    """The kernel then fails SQLite's writes, as it does on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_full_disk(tmp_path):
    with opened(tmp_path) as store:
        store.open_case(CASE)
        add(store, range(100))
        wait_for(lambda: Reader(tmp_path).seconds("one", 99))
        with no_file_may_grow():
            add(store, range(100, 5000))
            store.add_entry(ALARM)
            wait_for(lambda: store.problem)
        wait_for(lambda: store.problem is None)
        assert Reader(tmp_path).seconds("one") == numbered(range(5000))
        assert Reader(tmp_path).entries("one") == [ALARM]


@pytest.fixture
def own_folder():
    """A folder of an ordinary user, as whom the test runs: permissions do not bind root."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)
    finally:
        os.seteuid(user)


def permit(folder, writing):
    for path in folder.iterdir():
        path.chmod(0o644 if writing else 0o444)
    folder.chmod(0o755 if writing else 0o555)


def test_a_read_only_store(own_folder):
    reader = record(own_folder, range(100))
    before = reader.path.read_bytes()
    permit(own_folder, writing=False)
    with opened(own_folder) as store:
        assert store.resume(100).seconds == numbered(range(100))
        assert "Cannot write the record" in store.problem
        store.open_case(CASE)
        add(store, range(100, 200))
        store.add_entry(ALARM)
        assert reader.path.read_bytes() == before
        permit(own_folder, writing=True)
        wait_for(lambda: store.problem is None)
    assert (reader.seconds("one"), reader.alarms("one")) == (numbered(range(200)), [ALARM])
    assert not list(own_folder.glob("*damaged*"))


def test_a_folder_that_cannot_be_made_and_a_backlog_that_overflows(tmp_path, monkeypatch):
    monkeypatch.setattr(backlog, "MAX_BYTES", 20_000)
    (tmp_path / "card").touch()
    reader = Reader(tmp_path / "card/data")
    with opened(tmp_path / "card/data") as store:
        assert store.resume(60) is None
        assert "Cannot write the record" in store.problem
        store.open_case(CASE)
        add(store, range(1000))
        store.add_entry(ALARM)
        assert "no longer being kept" in store.problem
        (tmp_path / "card").unlink()
        wait_for(lambda: reader.alarms("one") and not len(store._backlog))
        held = len(reader.seconds("one"))
        add(store, [1000])
    assert 200 < held < 230
    assert reader.seconds("one") == numbered([*range(held), 1000])
    assert reader.remarks("one")[0].text.startswith(f"{1000 - held} s of trace were not recorded")


def test_a_hung_disk_delays_no_call(tmp_path, monkeypatch):
    answers = threading.Event()
    monkeypatch.setattr(record_file, "_sync", lambda path: answers.wait())
    monkeypatch.setattr(writer, "STALLED_S", 0.5)
    with opened(tmp_path) as store:
        store.open_case(CASE)
        add(store, range(50))
        wait_for(lambda: "does not answer" in (store.problem or ""))
        answers.set()
        wait_for(lambda: store.problem is None)
    assert Reader(tmp_path).seconds("one") == numbered(range(50))


def test_a_corrupt_file_is_set_aside_with_its_log(tmp_path):
    (tmp_path / "record.sqlite").write_bytes(b"spoiled" * 1000)
    (tmp_path / "record.sqlite-wal").write_bytes(b"its log" * 1000)
    with pytest.raises(InputError, match="not a database"):
        Reader(tmp_path).cases()
    with opened(tmp_path) as store:
        assert store.resume(60) is None
        assert "set aside" in store.problem
        store.open_case(CASE)
        add(store, range(recorder.NOTICE_S))
        assert store.problem is None
    (aside,) = tmp_path.glob("record-damaged-*.sqlite")
    assert aside.read_bytes() == b"spoiled" * 1000
    assert schema.companion(aside, "-wal").read_bytes() == b"its log" * 1000
    assert Reader(tmp_path).seconds("one") == numbered(range(recorder.NOTICE_S))
    assert aside.name in Reader(tmp_path).remarks("one")[0].text


@pytest.mark.parametrize("most_checked_bytes", [10**9, 0], ids=["found by the check", "found by reading"])
def test_the_open_case_is_rescued_from_around_the_damage(tmp_path, monkeypatch, most_checked_bytes):
    monkeypatch.setattr(damage, "_MOST_CHECKED_BYTES", most_checked_bytes)
    record(tmp_path, range(6000), [ALARM])
    with (tmp_path / "record.sqlite").open("r+b") as file:
        file.seek(file.seek(0, 2) // 2048 * 1024)
        file.write(b"\xff" * 2048)
    with opened(tmp_path) as store:
        resumed = store.resume(6000)
        assert "set aside" in store.problem
    assert (resumed.case, resumed.end_s, resumed.alarms) == (CASE, 6000, [ALARM])
    assert 4000 < len(resumed.seconds) < 6000
    assert set(resumed.seconds) < set(numbered(range(6000)))


def test_damage_under_a_running_store_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "SYNC_S", 0)
    reader = record(tmp_path, range(100))
    with opened(tmp_path) as store:
        store.open_case(CASE)
        add(store, [100])
        wait_for(lambda: reader.seconds("one", 100))
        subprocess.run(["dd", "if=/dev/zero", f"of={reader.path}", "count=60", "conv=notrunc"], check=True)
        add(store, [101])
        wait_for(lambda: "set aside" in (store.problem or ""))
        add(store, [102])
    assert reader.seconds("one", 102) == numbered([102])


def test_a_spoiled_table_definition_is_damage(tmp_path):
    path = record(tmp_path, range(10)).path
    path.write_bytes(path.read_bytes().replace(b"boot_id", b"boot_ie"))
    with opened(tmp_path) as store:
        assert store.resume(10).seconds == numbered(range(10))
        assert "set aside" in store.problem


def test_the_open_case_goes_on_when_the_folder_is_removed(tmp_path):
    with opened(tmp_path / "data") as store:
        store.open_case(CASE)
        add(store, range(10))
        wait_for(lambda: Reader(tmp_path / "data").seconds("one", 9))
        shutil.rmtree(tmp_path / "data")
        add(store, range(10, 20))
        wait_for(lambda: store.problem)
    assert Reader(tmp_path / "data").seconds("one") == numbered(range(10, 20))


def test_a_second_runtime_is_kept_out(tmp_path):
    record(tmp_path, range(10))
    with opened(tmp_path) as first:
        first.resume(0)
        with opened(tmp_path) as intruder:
            assert intruder.resume(60) is None
            assert intruder.in_use and "another ctg-edge" in intruder.problem
            intruder.open_case(CASE)
            add(intruder, range(10, 20))
        assert first.problem is None
    assert Reader(tmp_path).seconds("one") == numbered(range(10))


def test_a_migration_keeps_the_cases_and_older_code_then_leaves_the_file_alone(tmp_path, monkeypatch):
    reader = record(tmp_path, range(10))
    with monkeypatch.context() as newer:
        newer.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, "CREATE TABLE wards (name)"))
        record(tmp_path, range(10, 20))
        assert reader.seconds("one") == numbered(range(20))
    before = reader.path.read_bytes()
    with opened(tmp_path) as store:
        assert store.resume(60) is None
        assert "newer ctg-edge" in store.problem
    with pytest.raises(InputError, match="newer ctg-edge"):
        reader.cases()
    assert reader.path.read_bytes() == before


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    reader = record(tmp_path, range(10))
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, "DELETE FROM runs; SELECT no_such_thing"))
    with opened(tmp_path) as store:
        assert store.resume(60).seconds == numbered(range(10))
        assert "no_such_thing" in store.problem
    with closing(sqlite3.connect(reader.path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)
