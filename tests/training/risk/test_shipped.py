"""The shipped model, with no need of the recordings that it was trained on."""

import fnmatch
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from ctg_edge.analysis import ENGINE_VERSION
from ctg_edge.analysis.methods import epoch
from ctg_edge.domain.settings import AnalysisSettings, Settings
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.models.corrections import CORRECTED, FIRST_ENGINE_VERSION, corrected_since
from ctg_edge.models.loading import OnnxModel, load_model
from ctg_edge.models.manifest import NAMES, SHIPPED
from ctg_edge.models.suitable import load_suitable_models
from ctg_edge.offline import analyze
from ctg_edge.recordings import Recording, read_recording
from ctg_training.replay import replay
from ctg_training.risk.designs import COMPACT, EVERY
from ctg_training.risk.fingerprint import drifted, fingerprint
from ctg_training.risk.table import scorable_rows
from tests.traces import contracting, falling, recording, steady


@pytest.fixture(scope="module")
def manifest():
    return load_model("risk").manifest


def risks_of(trace):
    return [minute.risk for minute in analyze(trace).minutes]


def test_it_is_not_stale(manifest):
    assert tuple(manifest.data["fingerprint"]) == manifest.features
    assert drifted(manifest.data["fingerprint"]) == [], "the engine's features have changed: run `make model`"


@pytest.mark.parametrize("name", NAMES)
def test_every_shipped_model_is_for_this_engine(name):
    assert load_model(name).manifest.engine_version == ENGINE_VERSION


def test_an_engine_version_always_means_the_same_features():
    """The doctor judges a site's model by that number alone, and `make model` does not retrain it."""
    pinned = Path(__file__).with_name(f"engine-{ENGINE_VERSION}.json")
    if not pinned.exists():
        rows = (f" {json.dumps(name)}: {own}" for name, own in fingerprint(EVERY).items())
        pinned.write_text("{\n" + ",\n".join(rows) + "\n}\n")
        pytest.fail(f"wrote {pinned.name} for the new version: commit it")
    assert drifted(json.loads(pinned.read_text()), 0.05) == [], "the features have changed: raise ENGINE_VERSION"


@pytest.mark.parametrize("version", range(FIRST_ENGINE_VERSION, ENGINE_VERSION))
def test_every_feature_that_has_changed_since_an_earlier_engine_is_listed_as_corrected(version):
    changed = tuple(drifted(json.loads(Path(__file__).with_name(f"engine-{version}.json").read_text()), 0.05))
    assert changed
    assert corrected_since(version, changed) == changed


def test_every_listed_correction_names_a_feature():
    names = replay(recording(steady(60))).names
    assert [one for own in CORRECTED.values() for one in own if not fnmatch.filter(names, one)] == []


def test_a_changed_feature_would_be_noticed(monkeypatch):
    before = fingerprint(["epoch.dc_bpm", "epoch.mean_bpm"])
    monkeypatch.setattr(epoch, "PRSA_SCALE_SAMPLES", 6)
    assert drifted(before) == ["epoch.dc_bpm"]


def test_it_is_small_and_was_trained_on_the_whole_cohort(manifest):
    assert (SHIPPED / "risk.onnx").stat().st_size < 1.5e6
    assert (manifest.figures["recordings"], manifest.figures["adverse"]) == (552, 40)


@pytest.mark.parametrize("story", ["normal", None])
def test_a_normal_labour_stays_well_below_the_threshold(manifest, story):
    risks = risks_of(synthetic_labour(story) if story else recording(steady(3600)))
    assert risks[:19] == [None] * 19
    assert max(risks[19:]) < manifest.parameters["threshold"] / 2


def test_lost_signal_gives_no_risk():
    rate = steady(2400)
    rate[4 * 1500 :] = 0
    risks = risks_of(recording(rate))
    assert risks[24] is not None
    assert risks[34:] == [None] * 6


def test_no_feature_tells_how_long_the_recording_has_run():
    """The same ten minutes, over and over, must read the same after 30 minutes as after 90.

    The first minutes lack a baseline and so may lack an event, hence the tolerance.
    """
    ten_minutes = np.concatenate([falling(200, 105, 135, 90, 15, seed) for seed in range(3)])
    minutes, values = scorable_rows(replay(recording(np.tile(ten_minutes, 9), toco=contracting(5400))))
    young, old = (dict(zip(EVERY, values[minutes == age][0].tolist(), strict=False)) for age in (30, 90))
    assert young == pytest.approx(old, rel=0.15, abs=0.05, nan_ok=True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sha256": "0"}, "damaged"),
        ({"engine_version": 0}, "trained for engine 0"),
        ({"engine_version": ENGINE_VERSION + 1}, f"but this is engine {ENGINE_VERSION}"),
        ({"features": ["epoch.no_such"]}, "no feature epoch.no_such"),
        ({"features": ["epoch.mean_bpm"]}, "cannot be run"),
        ({"features": COMPACT[::-1]}, "in the graph's order"),
        ({"parameters": {"threshold": 0.2, "window_minutes": 4.7}}, "a whole 1 to 20"),
        ({"parameters": {"threshold": 0.2, "treshold": 0.1, "window_minutes": 1}}, "no parameter treshold"),
        ({"parameters": {}}, "lacks the parameter"),
        ({"parameters": {"threshold": 15, "window_minutes": 5}}, "must be 0 to 1"),
    ],
)
def test_a_model_that_does_not_fit_is_refused_aloud_and_the_rules_carry_on(tmp_path, change, cause):
    shutil.copy(SHIPPED / "risk.onnx", tmp_path)
    (tmp_path / "risk.json").write_text(
        json.dumps(json.loads((SHIPPED / "risk.json").read_text()) | change), "utf-8-sig"
    )
    settings = Settings(analysis=AnalysisSettings(risk_model=str(tmp_path / "risk.onnx")))
    alarms = analyze(recording(falling(900, 300, 900)), settings).alarms
    [refusal] = [alarm for alarm in alarms if alarm.id == "model_unavailable"]
    assert refusal.kind == "technical"
    assert cause in refusal.text + refusal.check
    assert any(alarm.kind == "physiological" for alarm in alarms)


def test_a_model_of_time_frequency_features_needs_the_distribution_that_it_learnt(monkeypatch):
    cssgd = AnalysisSettings(distribution="cssgd")
    assert load_suitable_models(cssgd)[1] == ""
    for name in ("features", "trained_on"):
        monkeypatch.setattr(OnnxModel, name, ("time_frequency.lf_if_sd_hz", *COMPACT[1:]))
    assert load_suitable_models(AnalysisSettings())[1] == ""
    assert "needs analysis.distribution" in load_suitable_models(cssgd)[1]


def test_the_risk_of_a_real_moment_does_not_rise_with_the_age_of_the_recording(data):
    """CTU-UHB's adverse recordings are longer. Each moment is scored as recorded, and from a late start."""
    ratios = []
    for path in sorted((data / "ctu-uhb").glob("*.hea"))[::23]:
        whole = read_recording(path)
        cut = 4 * 60 * (whole.duration_s // 60 - 30)
        late_start = Recording.from_signals("late", {name: signal[cut:] for name, signal in whole.signals.items()})
        old, young = (np.array(risks_of(trace)[-11:], float) for trace in (whole, late_start))
        ratios += np.log(old / young).tolist()
    factor = np.exp(np.nanmean(ratios))
    print(f"An older recording multiplies the risk by {factor:.2f}")
    assert factor == pytest.approx(1, abs=0.15)
