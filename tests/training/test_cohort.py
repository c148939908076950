"""Cohorts, their replays and the cache."""

import gzip
import shutil

import numpy as np
import pytest

from ctg_edge.errors import InputError
from ctg_edge.offline import analyze
from ctg_edge.recordings import read_recording
from ctg_training import replay
from ctg_training.cohort import load_cohort
from ctg_training.features import extract
from ctg_training.outcomes import RULES
from tests.traces import recording, steady
from tests.training.cohorts import rate_of, write_csv, write_wfdb

RULE = RULES["ph7.05"]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    folder = tmp_path / ".cache"
    monkeypatch.setattr("ctg_training.features.cache_folder", lambda: folder)
    return folder


def test_every_record_of_a_wfdb_folder_is_used_or_has_a_reason(tmp_path, cache):
    for number, ph in enumerate([7.0, 7.3, "NaN", 73, 7.2]):
        write_wfdb(tmp_path, f"r{number}", rate_of(number, 120), pH=ph)
    write_wfdb(tmp_path, "r5", rate_of(1, 120), pH=7.3)
    (tmp_path / "r4.dat").unlink()
    cohort, replays = extract(load_cohort(tmp_path, RULE), jobs=1)
    assert [(birth.name, birth.adverse) for birth in cohort.births] == [("r0.hea", True), ("r1.hea", False)]
    assert len(replays) == 2
    reasons = {"r2.hea": "no pH", "r3.hea": "not a number from 6 to 8", "r4.hea": "missing", "r5.hea": "as r1.hea"}
    assert cohort.left_out.keys() == reasons.keys()
    assert all(words in cohort.left_out[name] for name, words in reasons.items())


def test_a_table_is_matched_with_any_kind_of_recording(tmp_path, cache):
    write_wfdb(tmp_path, "a", rate_of(0, 120), pH=7.3)
    for number, name in enumerate(["ward/\xe9 b.csv", "unlisted.csv", "two.csv", "two.tsv"], 1):
        write_csv(tmp_path / name, rate_of(number, 120))
    write_csv(tmp_path / "twins.csv", steady(600, 120), steady(600, 155, seed=1))
    (tmp_path / "broken.edf").write_bytes(b"0")
    rows = ["A.dat,6.9", "ward/e\u0301\xa0b,7.2", "gone,7.2", "two,7.2", "twins.csv,7.2", "broken,7.2"]
    (tmp_path / "outcomes.csv").write_text("\n".join(["file,ph", *rows]), "utf-8")
    cohort, _ = extract(load_cohort(tmp_path, RULE), jobs=1)
    assert [(birth.name, birth.outcome.ph) for birth in cohort.births] == [("a.hea", 6.9), ("ward/\xe9 b.csv", 7.2)]
    assert cohort.left_out.keys() == {"broken.edf", "gone", "twins.csv", "two", "two.csv", "two.tsv", "unlisted.csv"}
    assert cohort.left_out["twins.csv"].startswith("twins")


def test_nothing_in_a_folder_vanishes(tmp_path, cache):
    folder, elsewhere = tmp_path / "cohort", tmp_path / "elsewhere"
    write_csv(elsewhere / "a.csv", rate_of(0, 120))
    for name in ("blank1.csv", "blank2.csv"):
        write_csv(folder / name, np.zeros(480))
    (folder / "linked").symlink_to(elsewhere)
    (elsewhere / "loop").symlink_to(folder)
    (folder / "lone.dat").touch()
    (folder / "scan.pdf").touch()
    (folder / "Outcomes.csv").write_text("file,ph\nlinked/a,7.2\nblank1,7.2\nblank2,6.9\nscan.pdf,7.2\n")
    cohort, _ = extract(load_cohort(folder, RULE), jobs=1)
    assert [birth.name for birth in cohort.births] == ["blank1.csv", "blank2.csv", "linked/a.csv"]
    assert cohort.left_out.keys() == {"lone.dat", "scan.pdf"}
    assert cohort.left_out["scan.pdf"].startswith("not a recording")


def test_packed_and_split_recordings_are_read_and_notes_and_models_are_not(tmp_path, cache):
    for number, name in enumerate(["a.csv", "b.csv"]):
        write_csv(tmp_path / name, rate_of(number, 120))
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress((tmp_path / "b.csv").read_bytes()))
    (tmp_path / "b.csv").unlink()
    for name in ("a.json", "ward.json", "ward.onnx"):
        (tmp_path / name).write_text("{}")
    (tmp_path / "c_fhr.csv").write_text("time_s,fhr\n" + "".join(f"{t},{140 + t % 7}\n" for t in range(120)))
    (tmp_path / "c_uc.csv").write_text("time_s,uc\n" + "".join(f"{t},{10 + t % 50}\n" for t in range(120)))
    write_csv(tmp_path / "d.csv", np.append(rate_of(2, 600), np.full(400, 255)))
    (tmp_path / "outcomes.csv").write_text("file,ph\na,7.2\nb,7.2\nc_fhr,7.2\nd,7.2\n")
    cohort, _ = extract(load_cohort(tmp_path, RULE), jobs=1)
    assert cohort.left_out == {"a.json": "not in outcomes.csv"}
    assert [birth.name for birth in cohort.births] == ["a.csv", "b.csv.gz", "c_fhr.csv", "d.csv"]
    assert "stuck at 255" in cohort.warnings["d.csv"][0]


def test_a_folder_without_outcomes_is_refused(tmp_path):
    with pytest.raises(InputError, match="no WFDB records and no outcomes"):
        load_cohort(tmp_path, RULE)
    write_wfdb(tmp_path, "a", rate_of(0, 60))
    with pytest.raises(InputError, match=r"a\.hea: no pH"):
        load_cohort(tmp_path, RULE)


def test_ctu_uhb_has_the_outcomes_that_its_headers_count(data):
    """Counted with awk over the `#pH` lines."""
    cohort = load_cohort(data / "ctu-uhb", RULE)
    assert (len(cohort.births), sum(birth.adverse for birth in cohort.births), cohort.left_out) == (552, 40, {})
    assert sum(birth.outcome.ph < 7.15 for birth in cohort.births) == 105


def test_a_replay_holds_what_analyze_gives(tmp_path):
    write_wfdb(tmp_path, "a", rate_of(0, ill=True))
    trace = read_recording(tmp_path / "a")
    result, own = analyze(trace), replay.replay(trace)
    assert own.events == result.events
    assert own.alarms == [alarm for alarm in result.alarms if "risk" not in alarm.id] != []
    assert own.t_s.tolist() == [minute.t_s for minute in result.minutes]
    expected = np.array([minute.analyses["epoch"]["sd_bpm"] for minute in result.minutes], np.float32)
    np.testing.assert_array_equal(own.column("epoch.sd_bpm"), expected)


def test_the_cache_goes_by_content_and_survives_damage(tmp_path, monkeypatch):
    runs, real = [], replay.replay
    monkeypatch.setattr(replay, "replay", lambda trace: runs.append(trace) or real(trace))
    first = replay.cached_replay(recording(steady(120)), tmp_path)
    assert (replay.cached_replay(recording(steady(120)), tmp_path), len(runs)) == (first, 1)
    [entry] = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes().replace(first.table, first.table[::-1]))
    assert (replay.cached_replay(recording(steady(120)), tmp_path), len(runs)) == (first, 2)
    assert replay.cached_replay(recording(steady(120, 141)), tmp_path) != first
    assert replay.cached_replay(recording(steady(120)), entry / "not a folder") == first


@pytest.mark.parametrize(
    "changed", ["dsp/prsa.py", "analysis/methods/epoch.py", "alarms/table/rule.py", "models/patterns.json"]
)
def test_a_change_to_the_engine_leaves_the_cache_behind(tmp_path, monkeypatch, changed):
    before = replay.engine_digest()
    copy = shutil.copytree(replay.SHIPPED.parent, tmp_path / "ctg_edge", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(replay.ctg_edge, "__file__", str(copy / "__init__.py"))
    monkeypatch.setattr(replay, "SHIPPED", copy / "models")
    assert replay.engine_digest() == before
    (copy / changed).write_text("changed")
    assert replay.engine_digest() != before


def test_a_local_dask_cluster_gives_the_same_replays(tmp_path, cache):
    for number in range(3):
        write_wfdb(tmp_path, f"r{number}", rate_of(number, 420), pH=7.2)
    cohort = load_cohort(tmp_path, RULE)
    _, replays = extract(cohort, jobs=2, dask="local")
    assert replays == [replay.replay(read_recording(birth.path)) for birth in cohort.births]
    assert len(list(cache.iterdir())) == 3
