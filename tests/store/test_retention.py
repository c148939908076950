"""Retention, under clocks and a disk that the test sets."""

from types import SimpleNamespace

import pytest

from ctg_edge.domain.state import Case
from ctg_edge.store import retention
from ctg_edge.store.reader import Reader
from ctg_edge.store.record_file import RecordFile
from tests.store.filling import numbered, record

DAY_S = 86400


class Box:
    def __init__(self, folder):
        self.folder, self.wall_s, self.running_s, self.free_bytes = folder, 1.7e9, 0.0, 10**10

    def run(self, days=0, wall_days=None):
        """Start, run for `days` while the wall clock moves by `wall_days`, and give the cases that are left."""
        file = RecordFile(self.folder, keep_days=90)
        file.tidy()
        self.running_s += days * DAY_S
        self.wall_s += (days if wall_days is None else wall_days) * DAY_S
        while file.tidy():
            pass
        file.close()
        return [case.id for case in Reader(self.folder).cases()]


@pytest.fixture
def box(tmp_path, monkeypatch):
    """It holds a case closed 50 days ago, one closed just now, and an open one."""
    box = Box(tmp_path)
    monkeypatch.setattr(retention, "time", SimpleNamespace(time=lambda: box.wall_s, monotonic=lambda: box.running_s))
    monkeypatch.setattr(retention.shutil, "disk_usage", lambda _: SimpleNamespace(total=10**11, free=box.free_bytes))
    record(tmp_path, range(10), case=Case("old", box.wall_s), end_s=10)
    box.run(50)
    record(tmp_path, range(10), case=Case("recent", box.wall_s), end_s=10)
    record(tmp_path, range(10), case=Case("open", box.wall_s))
    return box


def test_by_age_and_never_the_open_case(box):
    assert box.run(39) == ["old", "recent", "open"]
    assert box.run(2) == ["recent", "open"]
    assert box.run(1000) == ["open"]
    assert Reader(box.folder).seconds("open") == numbered(range(10))


def test_a_wall_clock_that_jumps_years_removes_nothing(box):
    assert len(box.run(1, wall_days=3650)) == 3
    for years in (-60, 70):
        box.wall_s += years * 365 * DAY_S
        assert len(box.run()) == 3


def test_short_breaks_count_towards_age(box):
    for _ in range(7):
        box.wall_s += 6 * DAY_S
        left = box.run()
    assert left == ["recent", "open"]


def test_low_space_spares_the_last_week(box):
    box.free_bytes = 10**6
    assert box.run(6) == ["recent", "open"]
    assert box.run(2) == ["open"]
