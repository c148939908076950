"""A site's risk model that was trained for engine 1: it still scores, and the doctor says what has changed under it."""

import json

import numpy as np
import pytest
from onnx import TensorProto, helper, numpy_helper

from ctg_edge.doctor.analysis import judge
from ctg_edge.doctor.result import CheckStatus
from ctg_edge.doctor.trial import run_trial
from ctg_edge.domain.settings import AnalysisSettings, Settings
from ctg_edge.models.manifest import save_model
from ctg_edge.offline import analyze
from tests.traces import recording, steady


def site_settings(folder, other_feature, engine_version=1):
    """A model that reads two features, and whose score is the mean rate over 200."""
    graph = helper.make_graph(
        [
            helper.make_node("Gather", ["features", "first"], ["rate"], axis=1),
            helper.make_node("Gemm", ["rate", "slope", "intercept"], ["scores"]),
        ],
        "risk",
        [helper.make_tensor_value_info("features", TensorProto.FLOAT, [None, 2])],
        [helper.make_tensor_value_info("scores", TensorProto.FLOAT, [None, 2])],
        [
            numpy_helper.from_array(np.array([0]), "first"),
            numpy_helper.from_array(np.float32([[-1 / 200, 1 / 200]]), "slope"),
            numpy_helper.from_array(np.float32([[1, 0]]), "intercept"),
        ],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    path, parameters = folder / "ward.onnx", {"threshold": 0.5, "window_minutes": 1}
    save_model(
        path, model.SerializeToString(), name="risk", features=("epoch.mean_bpm", other_feature), parameters=parameters
    )
    manifest = path.with_suffix(".json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"engine_version": engine_version}))
    return AnalysisSettings(risk_model=str(path))


def test_it_scores_counts_alerts_and_alarms_from_the_third_minute(tmp_path):
    result = analyze(recording(steady(2400)), Settings(analysis=site_settings(tmp_path, "impulse_response.lf_delay_s")))
    assert [minute.risk for minute in result.minutes[19:]] == pytest.approx([140 / 200] * 21, abs=0.01)
    assert [minute.alerts for minute in result.minutes] == [0] * 19 + [1] * 20 + [2]
    assert [(alarm.id, alarm.start_s // 60) for alarm in result.alarms] == [("sustained_risk", 22)]


def test_the_doctor_names_the_features_that_were_corrected(tmp_path):
    models = judge(run_trial(site_settings(tmp_path, "impulse_response.lf_delay_s")))[0]
    assert models.verdict == CheckStatus.WARN
    assert "impulse_response.lf_delay_s" in models.found
    assert "epoch.mean_bpm" not in models.found
    assert "ctg-train train" in models.advice


@pytest.mark.parametrize(("feature", "engine_version"), [("epoch.sd_bpm", 1), ("impulse_response.lf_delay_s", 2)])
def test_the_doctor_is_content_when_nothing_has_changed_under_the_model(tmp_path, feature, engine_version):
    assert judge(run_trial(site_settings(tmp_path, feature, engine_version)))[0].verdict == CheckStatus.OK
