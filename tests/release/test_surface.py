"""The release's commands, flags, functions, settings and ids."""

import json
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest

from ctg_edge.alarms.table import RULES
from ctg_edge.errors import InputError
from ctg_edge.offline import analyze
from ctg_edge.recordings import read_recording
from ctg_edge.settings_file import load_settings
from hil_tests.scenario import load_scenario
from tests.release.expected import OFFERED, lost, lost_fields
from tests.release.observe import output, shape

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def present():
    done = subprocess.run([sys.executable, "-m", "tests.release.observe"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("kind", ["command_lines", "signatures"])
def test_every_argument_is_still_taken_and_no_new_one_is_required(present, kind):
    assert lost(OFFERED[kind], present[kind]) == []
    new = [(name, key) for name, known in OFFERED[kind].items() for key in present[kind][name] if key not in known]
    assert [(name, key) for name, key in new if present[kind][name][key]["required"]] == []


def test_the_comparison_sees_a_loss_and_allows_a_gain():
    before = shape({"alarms": [{"id": "a", "end_s": None}, {"id": "b", "end_s": 5}], "risk": None})
    assert lost_fields(before, shape({"alarms": [{"id": "a", "end_s": None, "new": 1}], "risk": 0.5})) == []
    assert lost_fields(before, shape({"alarms": [{"id": 1}], "risk": None})) == [
        "/.alarms[].end_s is gone",
        "/.alarms[].id was 'string', and is 'number'",
    ]


def test_every_alarm_keeps_its_id():
    assert set(OFFERED["alarm_ids"]) - set(RULES) == set()


def test_the_released_settings_file_and_no_file_keep_their_meaning(site):
    for path in (site / "ctg-edge.toml", None):
        assert lost(OFFERED["default_settings"], msgspec.to_builtins(load_settings(path))) == []


def test_the_released_settings_file_is_taken_with_every_line_in_use(site):
    lines = (site / "ctg-edge.toml").read_text().splitlines()
    text = "\n".join(line[1:] if line[1:2].isalpha() and line[0] == "#" else line for line in lines)
    (site / "all.toml").write_text(text)
    written = msgspec.toml.decode(text)
    assert len(written["alarms"]["delays_s"]) == 12
    assert lost(written, msgspec.to_builtins(load_settings(site / "all.toml"))) == []


def test_every_value_that_a_setting_took_is_still_taken(tmp_path):
    for key, values in OFFERED["accepted_values"].items():
        for value in values:
            (tmp_path / "one.toml").write_text(text := f"{key} = {json.dumps(value)}")
            assert lost(msgspec.toml.decode(text), msgspec.to_builtins(load_settings(tmp_path / "one.toml"))) == []


def test_analyze_gives_every_field_with_the_sites_settings_and_model(site):
    result = json.loads(output("analyze", "--json", "--config", "site.toml", "labour.csv"))
    assert lost_fields(OFFERED["analyze"], shape(result)) == []
    assert {minute["guideline"] for minute in result["minutes"]} == {"nichd"}


def test_the_public_functions_work_together_and_the_sites_model_still_finds_the_fall(site):
    result = analyze(read_recording("labour.csv"), load_settings(site / "site.toml"))
    assert lost_fields(OFFERED["analyze"], shape(json.loads(msgspec.json.encode(result)))) == []
    alarms = {alarm.id for alarm in result.alarms}
    assert ("bradycardia" in alarms, "model_unavailable" in alarms) == (True, False)
    threshold = json.loads((site / "ward.json").read_text())["parameters"]["threshold"]
    risks = [minute.risk for minute in result.minutes if minute.risk is not None]
    assert risks[0] < threshold < risks[-1]
    with pytest.raises(InputError):
        read_recording("absent.csv")


def test_every_released_scenario_file_loads(site):
    scenarios = [load_scenario(path) for path in (site / "scenarios").glob("*.toml")]
    assert len(scenarios) == 42


def test_a_released_scenario_passes_on_the_rig(site):
    words = [sys.executable, "-m", "hil_tests", site / "scenarios/damaged_settings.toml", "--out", site / "out"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
