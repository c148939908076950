import json
import subprocess
import sys

import pytest

from tests.traces import falling


def ctg_edge(*arguments):
    return subprocess.run([sys.executable, "-m", "ctg_edge", *map(str, arguments)], capture_output=True, text=True)


@pytest.fixture
def trace(tmp_path):
    path = tmp_path / "fall.csv"
    rows = (f"{index / 4},{rate:.2f},,,10" for index, rate in enumerate(falling(1800, 1380, 10**6)))
    path.write_text("\n".join(["time_s,fhr1,fhr2,mhr,toco", *rows]))
    return path


def test_json_has_the_fixed_names(trace):
    result = json.loads(ctg_edge("analyze", "--json", trace).stdout)
    assert (result["file"], result["duration_s"]) == ("fall.csv", 1800)
    assert {"kind", "fetus", "start_s", "end_s", "known_s"} <= set(result["events"][-1])
    assert {"id", "kind", "priority", "fetus", "start_s", "end_s"} <= set(result["alarms"][-1])
    row = result["minutes"][20]
    assert (row["t_s"], row["fetus"], row["figo"]) == (1260, 1, "normal")
    assert all(isinstance(row[name], float) for name in ("baseline", "variability", "lf", "mf", "hf", "risk"))


def test_a_bad_file_is_named_and_does_not_stop_the_batch(trace, tmp_path):
    done = ctg_edge("analyze", tmp_path / "absent.csv", trace)
    assert done.returncode == 2
    assert "absent.csv" in done.stderr
    assert "[2/2]" in done.stderr
    assert "Traceback" not in done.stderr
    assert "high    Fetal heart rate fell under 80 bpm" in done.stdout


def test_bad_settings_are_an_error(trace, tmp_path):
    (tmp_path / "settings.toml").write_text("[alarms]\nlow = 3\n")
    done = ctg_edge("analyze", "--config", tmp_path / "settings.toml", trace)
    assert (done.returncode, done.stdout) == (2, "")
    assert "line 2: alarms.low" in done.stderr
