"""A drafted scenario passes as it is written."""

import pytest

from ctg_edge.emulator.labour import tell
from ctg_edge.emulator.story import Episode, Story
from ctg_edge.report.pen import TRACE_COLOURS
from hil_tests.__main__ import main
from hil_tests.scenario import load_scenario
from hil_tests.script import Quiet


@pytest.fixture
def ward(tmp_path, monkeypatch):
    """A recording that needs flags: a fall from 1200 to 1440 s, with no times and an odd name."""
    monkeypatch.chdir(tmp_path)
    labour = tell(Story(1800, (Episode("prolonged_deceleration", 1200, 240, 65),)), 0)
    (tmp_path / "ward 3.csv").write_text("Baby one\n" + "".join(f"{bpm}\n" for bpm in labour.fhr1))
    (tmp_path / "mine").mkdir()
    return ["draft", "ward 3.csv", "--rate", "4", "--column", "fhr1=Baby one"]


def test_a_draft_expects_todays_alarms_and_passes(ward, tmp_path):
    assert main([*ward, "--span", "300:1800", "--out", "mine"]) == 0
    scenario = load_scenario(tmp_path / "mine/ward 3.toml")
    falls = [each for each in scenario.expect if each.alarm == "bradycardia"]
    assert [each.priority for each in falls] == ["medium", "high"] and 900 <= falls[0].from_s <= 920
    assert main(["mine"]) == 0
    page = (tmp_path / "build/hil/report.html").read_text()
    assert "Fetal rate</span>" in page and f".fhr2 {{ stroke: {TRACE_COLOURS['fhr2']}" in page


def test_a_draft_of_a_calm_trace_expects_silence_and_replaces_no_file_unasked(ward, tmp_path, capsys):
    assert main([*ward, "--span", "0:600"]) == 0
    scenario = load_scenario(tmp_path / "ward 3.toml")
    assert (scenario.expect, scenario.quiet) == ((), (Quiet(0, 600),))
    assert main(ward) == 2 and "--force" in capsys.readouterr().err
