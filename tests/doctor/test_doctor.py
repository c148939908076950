import re
import subprocess
import sys

import pytest
from msgspec.structs import replace

from ctg_edge.doctor.analysis import check_analysis, judge
from ctg_edge.doctor.result import CheckStatus
from ctg_edge.doctor.trial import Trial
from ctg_edge.domain.settings import AnalysisSettings

GOOD = Trial({"risk": "abc"}, "", "bradycardia", 0.1, 0.001, 0.05)


@pytest.mark.parametrize(
    ("change", "wrong"),
    [
        ({}, {}),
        ({"refused": "damaged"}, {"Models": CheckStatus.FAIL}),
        ({"risk": None}, {"Models": CheckStatus.FAIL}),
        ({"alarm": None}, {"Analysis": CheckStatus.FAIL}),
        ({"slowest_s": 0.5}, {"Headroom": CheckStatus.WARN}),
        ({"slowest_s": 1.5}, {"Headroom": CheckStatus.FAIL}),
    ],
)
def test_each_shortfall_is_named_with_advice(change, wrong):
    assert {result.name: result.verdict for result in judge(replace(GOOD, **change)) if result.advice} == wrong


def test_a_library_that_kills_its_process_is_a_finding(tmp_path, monkeypatch):
    (tmp_path / "onnxruntime.py").write_text("import os, signal\nos.kill(os.getpid(), signal.SIGKILL)\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (result,) = check_analysis(AnalysisSettings())
    assert (result.verdict, "Killed" in result.found) == (CheckStatus.FAIL, True)


def test_the_command_runs_every_check_whatever_fails(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))  # No aplay, so that a developer's speaker stays quiet.
    (tmp_path / "bad.toml").write_text("[alarms]\nlow_bpm = 10\n")
    options = ["--config", "bad.toml", "--port", "gone", "--data-dir", "data", "--http", "127.0.0.1:0"]
    command = [sys.executable, "-m", "ctg_edge", "doctor", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    verdicts = {name: verdict for verdict, name in re.findall(r"(?m)^(ok|warn|FAIL|n/a) +(\w+)", done.stdout)}
    assert (done.returncode, done.stderr) == (1, "")
    assert " ".join(verdicts) == "Settings Port Sound Lamp Disk Clock Power Models Analysis Headroom"
    assert [verdicts[name] for name in ("Settings", "Port", "Sound", "Models", "Analysis")] == ["FAIL"] * 3 + ["ok"] * 2
    assert done.stdout.count("To do:") == sum(verdict in ("warn", "FAIL") for verdict in verdicts.values())
    assert "line 2" in done.stdout
