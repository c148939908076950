"""`cases` and `export` as a user runs them. EDF+ is read back with pyedflib, and WFDB with wfdb-python."""

import json
from datetime import datetime

import numpy as np
import pyedflib
import pytest
import wfdb

from ctg_edge.cli import main
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event
from ctg_edge.domain.state import Case, Remark
from ctg_edge.domain.trace import GAP
from ctg_edge.recordings import Recording, read_recording
from ctg_edge.store.reader import Reader
from tests.recordings.tracing import assert_same
from tests.store.filling import CASE, add, opened, record, second, wait_for
from tests.store.test_faults import no_file_may_grow

TIMES_S = [*range(40), *range(50, 101)]
EXPECTED = Recording.from_seconds("", (second(t_s) if t_s in TIMES_S else GAP for t_s in range(101)))
ENTRIES = [
    Event("deceleration", 1, 10.5, 40.0, 60, type="late"),
    Alarm("low_rate", "physiological", Priority.HIGH, 1, 70, text="Low rate"),
    Remark(101, "note", "=1+1\x14\0\n+5\x14Oxytocin 2 µg"),
]


@pytest.fixture
def export(tmp_path, monkeypatch):
    record(tmp_path / "data", TIMES_S, ENTRIES, Case("one", CASE.started_unix, synthetic=True))
    monkeypatch.chdir(tmp_path)
    return lambda *flags: main(["export", "--data-dir", "data", *flags])


def test_csv_of_the_latest_case_while_it_is_being_recorded(tmp_path, capsys):
    record(tmp_path, range(5))
    with opened(tmp_path) as store:
        store.open_case(Case("two", 0.0))
        add(store, [0])
        store.add_second(1, GAP)
        add(store, [3])
        wait_for(lambda: Reader(tmp_path).seconds("two", 3))
        assert main(["export", "--data-dir", str(tmp_path)]) == 0
    lines = capsys.readouterr().out.split("\n")
    assert lines[:3] == ["time_s,fhr1,fhr2,mhr,toco", "0,100,,80.75,0", "0.25,100.25,,80.75,0"]
    assert lines[5:13] == [f"{index / 4:g},,,," for index in range(4, 12)]
    assert lines[16:] == ["3.75,,,80.75,1.5", ""]


def test_edf(export):
    assert export("--format", "edf") == 0
    with pyedflib.EdfReader("one.edf") as edf:
        assert edf.getSignalLabels() == ["FHR1", "FHR2", "MHR", "TOCO"]
        assert edf.getSampleFrequencies().tolist() == [4] * 4
        assert edf.getStartdatetime() == datetime.fromtimestamp(CASE.started_unix)
        assert_same(Recording("", *map(edf.readSignal, range(4))), EXPECTED)
        assert list(zip(*edf.readAnnotations(), strict=True)) == [
            (10.5, 29.5, "Late deceleration, fetus 1"),
            (70, 31, "Alarm, high priority, fetus 1: Low rate"),
            (101, -1, "Note: =1+1 +5 Oxytocin 2 µg"),
        ]


def test_edf_from_a_box_that_never_learned_the_date(export, tmp_path):
    record(tmp_path / "data", range(3), case=Case("two", 40.0))
    assert export("--out", "two.edf") == 0
    with pyedflib.EdfReader("two.edf") as edf:
        assert edf.file_duration == 3


def test_wfdb(export):
    assert export("--format", "wfdb", "--out", "labour.hea") == 0
    found = wfdb.rdrecord("labour")
    assert (found.fs, found.sig_name) == (4, ["FHR1", "FHR2", "MHR", "TOCO"])
    assert_same(Recording("", *found.p_signal.T), EXPECTED)
    digital = wfdb.rdrecord("labour", physical=False)
    np.testing.assert_array_equal(np.array(digital.checksum) % 65536, digital.calc_checksum())


@pytest.mark.parametrize("name", ["a.csv", "a.edf", "a.hea"])
def test_our_own_reader_agrees_and_nothing_is_overwritten_unasked(export, name, capsys):
    assert export("--out", name) == 0
    assert_same(read_recording(name), EXPECTED)
    assert ("synthetic" in read_recording(name).header) == (name != "a.csv")
    assert export("--out", name) == 2
    assert "already exists; give --force" in capsys.readouterr().err
    assert export("--out", name, "--force") == 0


def test_a_failed_write_leaves_what_was_there(export, tmp_path, capsys):
    (tmp_path / "a.csv").write_text("earlier")
    with opened(tmp_path / "data") as store:
        store.resume(0)
        with no_file_may_grow():
            status = export("--out", "a.csv", "--force")
    assert status == 2
    assert "a.csv: cannot write it" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "data"]
    assert (tmp_path / "a.csv").read_text() == "earlier"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--case other", "no case 'other'"),
        ("--data-dir nowhere", "nowhere: No such file"),
        ("--data-dir .", "no case is stored"),
        ("--out nowhere/a.edf", "a.edf: cannot write it"),
        ("--format wfdb --out a.b", "letters, digits"),
    ],
)
def test_mistakes(export, flags, message, capsys):
    assert export(*flags.split()) == 2
    assert message in capsys.readouterr().err


def test_cases(export, capsys):
    assert main(["cases", "--data-dir", "data"]) == 0
    assert capsys.readouterr().out.splitlines()[1].split()[3:] == ["1", "min", "41", "s", "1", "open,", "synthetic"]
    assert main(["cases", "--data-dir", "data", "--json"]) == 0
    released = {"id": "one", "started_unix": CASE.started_unix, "duration_s": 101, "open": True, "synthetic": True}
    assert json.loads(capsys.readouterr().out).items() >= released.items()
