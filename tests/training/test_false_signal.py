"""`ctg-train false-signal`, on a few real excerpts."""

import json

import numpy as np
import pytest

from ctg_edge.models.loading import load_model
from ctg_edge.recordings import Recording
from ctg_training.cli import main
from ctg_training.false_signal import network
from ctg_training.false_signal.excerpts import FALSE, TRUE, UNLABELLED, Excerpt, assign_folds, read_excerpts
from ctg_training.false_signal.scoring import Replay, replay, score


@pytest.fixture
def few(data, tmp_path, monkeypatch):
    monkeypatch.setattr(network, "DRAWN_TRACES", 3)
    for name in ("expert_labels.csv", *(f"DopMHRTrain0{n}.fhrm" for n in (172, 232, 245, 287, 322, 356))):
        (tmp_path / name).symlink_to(data / "false-signal" / name)
    return tmp_path


def test_training_is_seeded_and_the_export_has_learnt(few, capsys):
    for name in ("a", "b"):
        assert main(["false-signal", "train", "--data", str(few), "--model", str(few / f"{name}.onnx")]) == 0
    assert (few / "a.onnx").read_bytes() == (few / "b.onnx").read_bytes()
    table = network.stack([network.tabulate(excerpt, 3) for excerpt in read_excerpts(few)])
    verdicts = load_model("false_signal", few / "a.onnx").predict(table.features)[:, 0] > 0
    assert np.mean(verdicts == table.false) > 0.9
    capsys.readouterr()
    assert main(["false-signal", "evaluate", "--data", str(few), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["excerpts"], report["folds"]) == (6, 5)
    assert report["events"]["f1"] > 0.6


def test_the_shipped_model_still_fits_the_features(data):
    """It was trained on these, so this is no measure of accuracy: it fails if a feature changes without retraining."""
    excerpts, models = read_excerpts(data / "false-signal")[200::12], {"false_signal": load_model("false_signal")}
    assert score(excerpts, [replay(excerpt.recording, models) for excerpt in excerpts])["events"]["f1"] > 0.85


def test_f1_counts_labelled_samples_only():
    labels = np.array([FALSE, FALSE, FALSE, TRUE, TRUE, UNLABELLED, UNLABELLED, TRUE], np.int8)
    found = np.array([1, 1, 0, 1, 0, 1, 1, 0], np.bool_)
    excerpt = Excerpt(Recording.from_signals("x", {"fhr1": np.full(8, 100)}), labels)
    assert score([excerpt], [Replay(found, found, ~found, [])])["events"]["f1"] == round(2 * 2 / (3 + 3), 4)


def test_excerpts_that_share_samples_share_a_fold():
    traces = np.random.default_rng(0).uniform(100, 160, (4, 4000))
    traces[3, :1000] = traces[0, 2001:3001]
    excerpts = [Excerpt(Recording.from_signals("x", {"fhr1": trace}), np.zeros(4000, np.int8)) for trace in traces]
    assert assign_folds(excerpts, 4) == [0, 1, 2, 0]


def test_a_folder_without_labels_is_named(tmp_path, capsys):
    assert main(["false-signal", "evaluate", "--data", str(tmp_path)]) == 2
    assert "expert_labels.csv" in capsys.readouterr().err
