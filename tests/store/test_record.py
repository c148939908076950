"""What goes in comes out. The expected values are the objects that were added."""

import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.follower import Move
from ctg_edge.domain.state import Case, Remark
from ctg_edge.domain.trace import Channel, Second, Source, TocoSource
from ctg_edge.recordings import Recording
from ctg_edge.store import packing, record_file, recorder, tables, writer
from ctg_edge.store.cover import Cover
from ctg_edge.store.reader import Reader
from tests.recordings.tracing import assert_same
from tests.store.filling import CASE, add, numbered, opened, record, second, wait_for

ALARM = Alarm("low_rate", "physiological", Priority.MEDIUM, 1, 30, text="Low rate")
ANALYSES = {"impulse_response": {"lf_gain": 0.1, "lf_response": [0.5, -1 / 3]}, "epoch": {"apen": None}}


def fours(values):
    return st.tuples(*[values] * 4)


CHANNELS = st.builds(
    Channel,
    fours(st.integers(0, 2047).map(lambda code: code / 4)),
    st.sampled_from(Source),
    fours(st.integers(0, 3)),
    st.booleans(),
)
FIELDS = {
    "fhr1": CHANNELS,
    "fhr2": CHANNELS,
    "mhr": CHANNELS,
    "toco": fours(st.integers(0, 255).map(lambda code: code / 2)),
    "toco_source": st.sampled_from(TocoSource),
    "movement": st.booleans(),
    "coincidence": st.booleans(),
    "status": st.integers(0, 0xFFFF),
    "received": st.booleans(),
}


@given(st.lists(st.builds(Second, **FIELDS), max_size=4))
def test_every_field_of_a_second_is_kept(seconds):
    assert tuple(FIELDS) == Second.__struct_fields__
    assert list(packing.unpack_seconds(b"".join(map(packing.pack_second, seconds)))) == seconds


def test_a_day_as_fast_as_it_can_be_added_loses_nothing(tmp_path):
    with opened(tmp_path) as store:
        store.open_case(CASE)
        for t_s in range(60, 86401, 60):
            add(store, range(t_s - 60, t_s))
            store.add_entry(Minute(t_s, 1, analyses=ANALYSES))
            assert store.problem is None
    assert Reader(tmp_path).seconds("one") == numbered(range(86400))
    assert len(Reader(tmp_path).minutes("one")) == 1440


def test_ranges_and_gaps(tmp_path):
    times_s = [*range(1300), *range(1310, 1320)]
    reader = record(tmp_path, times_s)
    assert reader.seconds("one", 599, 1312) == numbered(t_s for t_s in times_s if 599 <= t_s < 1312)
    expected = (second(t_s) if t_s in times_s else Second() for t_s in range(1190, 1330))
    assert_same(reader.recording("one", 1190, 1330), Recording.from_seconds("", expected))
    assert reader.seconds("one", 10**30, -5) == reader.seconds("other") == []


def test_entries(tmp_path):
    ended = replace(ALARM, end_s=50, acknowledged_s=40)
    risen = replace(ALARM, priority=Priority.HIGH, start_s=50)
    minute = Minute(60, 1, 140.0, reasons=("a",), analyses=ANALYSES)
    event = Event("deceleration", 1, 10.25, 70.0, 80, 30.5, 25.0, "late")
    mark = Remark(20, "marker", "'); DROP TABLE cases; -- é", {"n": 1})
    added = [ALARM, mark, mark, ended, risen, minute, replace(minute, baseline=1.0), event, event]
    reader = record(tmp_path, range(100), added)
    assert reader.entries("one") == [event, mark, mark, ended, risen, minute]
    assert reader.entries("one", 65, 90) == [event, risen]
    assert reader.entries("one", 0, 50, ["alarm"]) == [ended]
    assert reader.trends("one") == [replace(minute, analyses={"impulse_response": {"lf_gain": 0.1}})]


def test_odd_values_never_raise(tmp_path):
    with opened(tmp_path) as store:
        store.open_case(CASE)
        store.add_entry(Minute(np.int64(60), 1, np.float64(140), float("nan")))
        store.add_entry(Remark(1, "note", "bad \udc80"))
        assert store.problem is None
        store.add_second(0, Second(status=-1))
        assert "could not be recorded" in store.problem
    assert Reader(tmp_path).minutes("one") == [Minute(60, 1, 140.0)]
    assert Reader(tmp_path).remarks("one")[-1].text == "bad ?"


@pytest.mark.parametrize("first_s", [60, 90])
def test_a_split_moves_seconds_remarks_and_alarms_and_drops_what_was_judged_against_the_old_case(tmp_path, first_s):
    early, late = replace(ALARM, start_s=first_s), replace(ALARM, start_s=100, end_s=110, acknowledged_s=105)
    question, events = Remark(70, "setup", "", {"doubt_s": 60}), [Event("contraction", None, 1, t) for t in (60, 61)]
    entries = [entry for t_s in (60, 120) for entry in (Minute(t_s, 1), Remark(t_s, "note", str(t_s)))]
    with opened(tmp_path) as store:
        store.open_case(CASE)
        add(store, [*range(60), *range(first_s, 120)])
        for entry in [
            *entries,
            early,
            late,
            question,
            Remark(61, "note", "61"),
            events[0],
            replace(events[1], start_s=2),
        ]:
            store.add_entry(entry)
        store.split_case(Move(60, first_s, Case("two", 0.0), (), ()))
        store.add_second(120 - first_s, second(120))
    reader = Reader(tmp_path)
    assert [(case.id, case.is_open) for case in reader.cases()] == [("one", False), ("two", True)]
    assert reader.seconds("one") == numbered(range(60))
    assert reader.seconds("two") == [(t_s - first_s, second(t_s)) for t_s in range(first_s, 121)]
    assert reader.entries("one", kinds=["event", "minute", "alarm"]) == [events[0], Minute(60, 1), early]
    assert reader.remarks("one") == [entries[1], question]
    assert reader.entries("two") == [
        Remark(max(0, 61 - first_s), "note", "61"),
        replace(ALARM, start_s=100 - first_s, end_s=110 - first_s, acknowledged_s=105 - first_s),
        Remark(120 - first_s, "note", "120"),
    ]


def test_a_spoiled_cover_leaves_its_case_readable(tmp_path):
    with opened(tmp_path) as store:
        store.open_case(CASE)
        store.set_cover(Cover(bed="Room 3"))
        add(store, range(5))
    assert Reader(tmp_path).case().bed == "Room 3"
    with closing(sqlite3.connect(Reader(tmp_path).path)) as connection, connection:
        connection.execute("UPDATE entries SET body = '{'")
    assert (Reader(tmp_path).case().bed, Reader(tmp_path).case().end_s) == ("", 5)


def test_a_case_left_with_no_seconds_is_removed(tmp_path):
    assert record(tmp_path, range(50), [ALARM], end_s=0).cases() == []


def test_a_new_case_closes_the_last_and_inherits_nothing(tmp_path):
    record(tmp_path, range(50), [ALARM])
    reader = record(tmp_path, range(5), case=Case("two", 0.0, synthetic=True))
    assert [(case.id, case.end_s, case.is_open, case.synthetic) for case in reader.cases()] == [
        ("one", 50, False, False),
        ("two", 5, True, True),
    ]
    assert reader.entries("two") == []


def test_resume(tmp_path, monkeypatch):
    with opened(tmp_path) as store:
        assert store.resume(60) is None
    limits = Remark(5, "action", "Limits", {"low_bpm": 100})
    latest = [Minute(120, 1, analyses=ANALYSES), Minute(60, 2)]
    acknowledged = replace(ALARM, acknowledged_s=44)
    before = time.time()
    record(
        tmp_path,
        range(130),
        [ALARM, acknowledged, limits, Minute(60, 1), *latest, Event("contraction", None, 1, 9, 70)],
    )
    with opened(tmp_path) as store:
        resumed = store.resume(60)
    assert before <= resumed.last_unix <= time.time()
    assert resumed == recorder.Resumed(
        CASE, 130, resumed.last_unix, False, numbered(range(70, 130)), [acknowledged], [limits], latest, 70
    )

    for module in (recorder, tables):
        monkeypatch.setattr(module, "boot_id", lambda: "another boot")
    for changed in (True, False):
        with opened(tmp_path) as store:
            assert store.resume(60).boot_id_changed is changed
            store.open_case(CASE)
            add(store, [200])
    assert Reader(tmp_path).seconds("one") == numbered([*range(130), 200])


LIVE = """
import sys, time
from tests.store.filling import *
with opened(sys.argv[1]) as store:
    store.resume(0)
    store.open_case(CASE)
    for t_s in range(120):
        add(store, [t_s])
        print(t_s, flush=True)
        time.sleep(1)
"""


def test_kill_9_loses_at_most_the_last_second(tmp_path, pytestconfig):
    command = [sys.executable, "-c", LIVE, tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=pytestconfig.rootpath) as process:
        try:
            added = [int(process.stdout.readline()) for _ in range(4)]
        finally:
            process.kill()
        added += map(int, process.stdout)
    assert Reader(tmp_path).seconds("one") in (numbered(added), numbered(added[:-1]))
    with opened(tmp_path) as store:
        assert store.resume(60).case == CASE
        assert store.problem is None


def test_the_log_is_synced_soon_after_the_last_write_and_not_at_each(tmp_path, monkeypatch):
    assert writer.SYNC_S + 2 * writer.COMMIT_S < 5
    synced = []
    monkeypatch.setattr(record_file, "_sync", lambda path: synced.append(path.name))
    with opened(tmp_path) as store:
        store.open_case(CASE)
        for t_s in range(4):
            add(store, [t_s])
            wait_for(lambda: Reader(tmp_path).seconds("one", t_s))  # noqa: B023
        wait_for(lambda: "record.sqlite-wal" in synced)
        assert synced.count("record.sqlite-wal") < 4
