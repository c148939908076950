import json

import numpy as np
import pytest

from ctg_edge.analysis.patterns.detector import FEATURES
from ctg_edge.models.loading import load_model
from ctg_training.cli import main
from ctg_training.patterns import learning
from ctg_training.patterns.replay import feed_of
from ctg_training.patterns.scoring import Labelled, paired, read_labelled, read_marks, score
from tests.traces import recording, steady

FEW = ("train08", "train14", "train19", "train22", "train35")


@pytest.fixture
def few(data, tmp_path):
    for name in (*(f"{name}.fhr" for name in FEW), "expert_events.csv"):
        (tmp_path / name).symlink_to(data / "morphology" / name)
    return tmp_path


def test_pairs_are_one_to_one_largest_overlap_first_and_over_5_s():
    assert paired([(0, 100)], [(0, 30), (40, 100)]) == {1}
    assert paired([(0, 50), (60, 100)], [(0, 100)]) == {0}
    assert paired([(0, 50)], [(45, 80)]) == paired([], [(45, 80)]) == set()


def test_missing_and_unreliable_events_are_left_out():
    rate = steady(1000)
    rate[400:520] = 0
    marked = {"deceleration": [(100, 160), (300, 360), (500, 560), (700, 760)], "unreliable": [(350, 400)]}
    found = {"deceleration": [(100, 160), (510, 570), (900, 950), (960, 990)]}
    figures = score([Labelled("one", recording(rate), marked)], [found])
    assert figures["deceleration_f1"] == 2 * 1 / (2 + 3)


def test_the_scorer_gives_wmfb_the_figures_measured_independently(data):
    labelled, marks = read_labelled(data / "morphology"), read_marks(data / "morphology" / "wmfb_events.csv")
    figures = score(labelled, [marks[one.name] for one in labelled])
    assert (figures["deceleration_f1"], figures["acceleration_f1"]) == pytest.approx((0.69, 0.61), abs=0.01)


def test_the_exported_graph_agrees_with_the_network_and_is_seeded(few):
    examples = [learning.gather(one, feed_of(one.recording, {})) for one in read_labelled(few)]
    fitted, inputs = learning.fit(examples, 0), examples[0].inputs
    graph = learning.export(fitted)
    np.testing.assert_allclose(learning.as_model(graph).predict(inputs), fitted.predict_proba(inputs), atol=1e-5)
    assert graph == learning.export(learning.fit(examples, 0))


def test_the_shipped_model_takes_the_detectors_features():
    assert load_model("patterns").features == FEATURES


def test_train_writes_a_model_that_the_device_loads(few, capsys):
    assert main(["patterns", "train", "--data", str(few), "--out", str(few / "own.onnx"), "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["deceleration_f1"] > 0.6
    assert load_model("patterns", few / "own.onnx").manifest.figures == figures


def test_plot_writes_a_picture(few):
    assert main(["patterns", "plot", str(few / "train19.fhr"), "--out", str(few / "one.png")]) == 0
    assert (few / "one.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("text", [None, "a,b\n1,2\n", "record,kind,start_s,end_s\nx,deceleration,1,2\n"])
def test_bad_labels_are_named(tmp_path, capsys, text):
    if text:
        (tmp_path / "expert_events.csv").write_text(text)
    assert main(["patterns", "evaluate", "--data", str(tmp_path)]) == 2
    assert "expert_events.csv" in capsys.readouterr().err
