"""Two releases over one folder."""

import msgspec
import pytest

from ctg_edge.domain.alarm import Alarm, Priority
from hil_tests.__main__ import main
from hil_tests.changes import changes_between


def alarm(start_s, end_s, name="bradycardia", priority=Priority.MEDIUM, fetus=1):
    return Alarm(name, "physiological", priority, fetus, start_s, end_s)


@pytest.mark.parametrize(
    ("after", "kinds"),
    [
        ([alarm(1000, 1100)], []),
        ([alarm(1005, 1095)], []),
        ([alarm(1030, 1100)], ["moved"]),
        ([alarm(1000, None)], ["moved"]),
        ([alarm(1500, 1600)], ["went", "came"]),
        ([alarm(1000, 1100, priority=Priority.HIGH)], ["went", "came"]),
        ([alarm(1000, 1100, fetus=2)], ["went", "came"]),
        ([alarm(800, 900), alarm(1000, 1100)], ["came"]),
        ([], ["went"]),
    ],
)
def test_what_became_of_one_alarm(after, kinds):
    assert [change.kind for change in changes_between([alarm(1000, 1100)], after, 3600, 5)] == kinds


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ward/old").mkdir(parents=True)
    for name, bpm in (("calm.csv", 140), ("old/slow.csv", 60)):
        (tmp_path / "ward" / name).write_text("t,fhr\n" + "".join(f"{row / 4},{bpm}\n" for row in range(480)))
    (tmp_path / "ward/notes.txt").write_text("No recording.\n")
    return tmp_path


def saved(path, **alarms):
    rows = [{"file": f"{name}.csv", "duration_s": 120, "alarms": each} for name, each in alarms.items()]
    path.write_bytes(msgspec.json.Encoder().encode_lines(rows))
    return str(path)


def test_this_release_against_an_earlier_ones_results(folder, capsys):
    before = saved(folder / "before.jsonl", calm=[alarm(10, 20, "low_rate")], slow=[alarm(100, None)])
    assert main(["compare", "ward", "--before", before]) == 1
    printed = capsys.readouterr().out
    assert "calm.csv: 1 went\nnotes.txt: not read\nold/slow.csv: 1 moved\n2 of 2 recordings differ" in printed
    page = (folder / "build/hil/comparison.html").read_text()
    assert page.count('class="strip"') == 2 and "bradycardia, after" in page


def test_the_exit_status(folder, capsys):
    both, one = saved(folder / "both.jsonl", calm=[], slow=[]), saved(folder / "one.jsonl", calm=[])
    assert main(["compare", "ward", "--before", both, "--after", both]) == 0
    assert main(["compare", "ward", "--before", both, "--after", one]) == 1
    assert "old/slow.csv: only before has a result" in capsys.readouterr().out
    for before, words in (
        ("gone", "neither a command"),
        ("ward/notes.txt", "not what"),
        (saved(folder / "no"), "no recording"),
    ):
        assert main(["compare", "ward", "--before", before, "--after", both]) == 2
        assert words in capsys.readouterr().err
