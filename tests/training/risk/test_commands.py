"""`ctg-train train` and `evaluate`, as a site would run them on its own recordings."""

import json
import re

import pytest

from ctg_edge.domain.settings import AnalysisSettings, Settings
from ctg_edge.offline import analyze
from ctg_training.cli import main
from tests.traces import recording
from tests.training.cohorts import rate_of, write_wfdb

QUICKLY = ["--jobs", "1", "--trees", "12", "--repeats", "1"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("site")
    (root / "ctu-uhb").mkdir()
    for number in range(18):
        write_wfdb(root / "ctu-uhb", f"r{number}", rate_of(number, ill=number < 6), pH=6.9 if number < 6 else 7.3)
    write_wfdb(root / "ctu-uhb", "short", rate_of(20, 30), pH=7.3)
    write_wfdb(root / "ctu-uhb", "unknown", rate_of(21, 30))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ctg_training.features.cache_folder", lambda: root / "cache")
        yield root


def test_evaluate_prints_json_alone_and_follows_the_outcomes_that_it_is_given(site, tmp_path, capsys):
    card = tmp_path / "card.md"
    card.write_text("Before\n```text\nold\n```\nAfter\n")
    assert main(["evaluate", "--data", str(site), "--json", "--card", str(card), *QUICKLY]) == 0
    assert re.fullmatch(r"Before\n```text\n19 recordings.*minutes\n```\nAfter\n", card.read_text(), re.DOTALL)
    out, err = capsys.readouterr()
    figures = json.loads(out)
    assert (figures["recordings"], figures["never_scored"], figures["left_out"]) == (19, 1, {"unknown.hea": "no pH"})
    assert min(figures["auc"], figures["tpr_at_15"]) > 0.95
    assert "Left out unknown.hea: no pH" in err

    table = tmp_path / "dealt.csv"
    table.write_text("file,ph\n" + "".join(f"r{number},{7.3 if number % 3 else 6.9}\n" for number in range(18)))
    assert main(["evaluate", "--data", str(site / "ctu-uhb"), "--outcomes", str(table), "--json", *QUICKLY]) == 0
    assert json.loads(capsys.readouterr().out)["auc"] < 0.75


def test_a_sites_own_model_is_installed_by_a_setting(site, tmp_path):
    out = tmp_path / "ward.onnx"
    assert main(["train", "--data", str(site), "--out", str(out), "--credit", "Our ward", *QUICKLY]) == 0
    assert json.loads(out.with_suffix(".json").read_text())["data"]["credit"] == "Our ward"
    settings = Settings(analysis=AnalysisSettings(risk_model=str(out)))
    ill, well = (analyze(recording(rate_of(9, ill=ill)), settings) for ill in (True, False))
    assert "sustained_risk" in {alarm.id for alarm in ill.alarms}
    assert ill.minutes[-1].risk > 0.5 > well.minutes[-1].risk


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["train"], "name a file with --out"),
        (["train", "--out", "model.json"], "ends in .onnx"),
        (["train", "--out", "no/such/model.onnx"], "no such folder"),
        (["train", "--out", "results.onnx"], "results.json: not a model's manifest"),
        (["evaluate", "--card", "few.csv"], "no ```text block"),
        (["evaluate", "--channel", "toco=few.csv"], "every recording the same file"),
        (["evaluate", "--rule", "apgar"], "no five-minute Apgar"),
        (["evaluate", "--outcomes", "no-such.csv"], "No such file"),
        (["evaluate", "--outcomes", "few.csv"], "at least 3 of each are needed"),
    ],
)
def test_bad_input_exits_2_with_the_cause(site, tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "few.csv").write_text("file,ph\nr0,6.9\nr7,7.3\n")
    (tmp_path / "results.json").write_text('{"auc": 0.7}')
    assert main([*words, "--data", str(site), *QUICKLY]) == 2
    assert cause in capsys.readouterr().err
