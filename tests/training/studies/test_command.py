"""`ctg-train study` on recordings, through the real engine."""

import json

import numpy as np
import pytest
from matplotlib.image import imread

from ctg_edge.domain.settings import AnalysisSettings, Settings
from ctg_edge.offline import analyze
from ctg_edge.recordings import read_recording
from ctg_edge.startup import kernel_cache
from ctg_training.cli import main
from ctg_training.cli.study import STUDIES
from ctg_training.cohort import Birth
from ctg_training.outcomes import HEALTHY, Outcome
from ctg_training.replay import replay
from ctg_training.studies.stretches import last_end_s, read_stretches
from tests.training.cohorts import rate_of, write_wfdb
from tests.training.studies.replays import cohort_of


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Seven well infants, and seven acidotic ones with a further wave of 6 bpm at 0.08 Hz."""
    folder = tmp_path_factory.mktemp("site")
    for number in range(14):
        rate, ill = rate_of(number, 1320), number % 2
        rate = rate + 6 * ill * np.sin(2 * np.pi * 0.08 * np.arange(len(rate)) / 4)
        write_wfdb(folder, str(number), rate, pH=7.3 - 0.4 * ill, BDecf=2 + 12 * ill)
    return folder


@pytest.fixture
def study(tmp_path_factory, monkeypatch):
    kernel_cache.ensure()  # The kernels stay where they are; only the features move.
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "study-cache"))
    return lambda *words: main(["study", *map(str, words), "--jobs", "1", "--repeats", "2"])


def test_all_are_run_and_drawn_and_the_wave_is_found(study, site, tmp_path, capsys):
    assert study("--data", site, "--json", "--out", tmp_path / "plots") == 0
    figures = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert list(figures) == ["outcome", "recordings", "left_out", *STUDIES]
    (lf,) = figures["quiescent"]["groups"]["base deficit >= 12"]["measures"]["lf"]
    assert (lf["auc"], lf["p"]) == (1, 0.0005828)  # Two of the 3432 ways to choose 7 from 14.
    assert figures["time-frequency"]["features"]["modified_b"]["aucs"]["lf_power_mean"] == 1
    for name in STUDIES:
        assert imread(tmp_path / f"plots/study-{name}.png").std() > 0


def test_only_the_named_study_is_run(study, site, capsys):
    assert study("quiescent", "--data", site) == 0
    output = capsys.readouterr().out
    assert "pH < 7.05: 7 cases, 7 controls" in output
    assert "Dong" not in output


def test_a_cohort_that_is_too_small_and_short_is_told_so(study, tmp_path, capsys):
    write_wfdb(tmp_path, "short", rate_of(0, 30), pH=7.3)
    write_wfdb(tmp_path, "longer", rate_of(1, 600), pH=6.9)
    assert study("--data", tmp_path, "--out", tmp_path) == 0
    assert capsys.readouterr().out.count("Too few to tell") == len(STUDIES)


def test_bad_input_exits_2_with_the_cause(study, site, tmp_path, capsys):
    (tmp_path / "file").touch()
    (tmp_path / "study-reactivity.png").mkdir()
    assert study("--data", site, "--out", tmp_path / "file") == 2
    assert "file: cannot make this folder" in capsys.readouterr().err
    assert study("reactivity", "--data", site, "--out", tmp_path) == 2
    assert "study-reactivity.png: Is a directory" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        study("dong")
    assert "'dong' is not one of quiescent" in capsys.readouterr().err


@pytest.mark.parametrize("distribution", ["spectrogram", "modified_b", "cssgd"])
def test_a_stretch_holds_just_what_the_device_reads(data, distribution):
    birth = Birth("1003", data / "ctu-uhb/1003.hea", Outcome(), HEALTHY)
    recording = read_recording(birth.path)
    own = replay(recording)
    (stretch,) = read_stretches(cohort_of([birth]), [own], 1)
    minutes = analyze(recording, Settings(analysis=AnalysisSettings(distribution=distribution))).minutes
    assert stretch[distribution] == minutes[last_end_s(birth, own) // 60 - 1].analyses["time_frequency"]
