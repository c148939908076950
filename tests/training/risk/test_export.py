"""The hand-over: onnxruntime against scikit-learn, and the device's rule against the evaluation's."""

from dataclasses import replace

import numpy as np
import pytest

from ctg_edge.analysis.methods.risk import Risk
from ctg_edge.errors import InputError
from ctg_edge.models.loading import load_model
from ctg_training.risk import export
from ctg_training.risk.designs import COMPACT
from ctg_training.risk.learning import learn
from ctg_training.risk.table import COLUMNS
from tests.training.risk.tables import QUICK, made_up


@pytest.fixture(scope="module")
def table():
    table = made_up(40, 10, separation=2)
    table.values[:, COLUMNS.index("stv.stv_ms")] = np.nan
    return table


@pytest.fixture(scope="module")
def model(table):
    return learn(table, QUICK, seed=0)


@pytest.mark.parametrize("window_minutes", [1, 5, 9])
def test_the_device_shows_the_risks_alarms_and_alerts_that_were_evaluated(tmp_path, table, model, window_minutes):
    model = replace(model, window_minutes=window_minutes)
    export.export(model, table, tmp_path / "m.onnx", {}, {})
    device, shown, alarming, alert_counts = load_model("risk", tmp_path / "m.onnx"), [], [], []
    for infant in range(len(table.group)):
        risk, own = Risk(device), table.of_rows(table.infant == infant)
        rows = dict(zip(own.minute, own.columns(COMPACT).tolist(), strict=True))
        for minute in range(1, 61):
            readings = {"epoch": {"missing": 0.0 if minute in rows else 1.0}, "patterns": {"missing": 0.0}}
            for name, value in zip(COMPACT, rows.get(minute, []), strict=False):
                analysis, key = name.split(".")
                readings.setdefault(analysis, {})[key] = None if np.isnan(value) else value
            if (level := risk.score(60 * minute, readings)) is not None:
                shown.append(level)
                alarming.append(risk.alert)
        alert_counts.append(risk.alerts)
    assert shown == pytest.approx(model.risks(table), abs=1e-5)
    assert alarming == model.alarming(table).tolist()
    assert alert_counts == model.alert_counts(table).tolist()
    assert any(alarming)
    assert max(alert_counts) == 3


def test_a_graph_that_disagrees_is_not_written(tmp_path, table, model, monkeypatch):
    other = export.to_onnx(replace(model, intercept=model.intercept + 0.01))
    monkeypatch.setattr(export, "to_onnx", lambda _: other)
    (tmp_path / "m.onnx").write_bytes(b"the model in use")
    with pytest.raises(InputError, match="onnxruntime differs from scikit-learn"):
        export.export(model, table, tmp_path / "m.onnx", {}, {})
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"the model in use"]


def test_the_seed_decides_the_file(table, model):
    assert (
        export.to_onnx(learn(table, QUICK, seed=0)) == export.to_onnx(model) != export.to_onnx(learn(table, QUICK, 1))
    )
