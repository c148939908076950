"""Writes a model for the device: the ONNX graph, checked against scikit-learn, and its manifest."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from skl2onnx import convert_sklearn
from skl2onnx.common.data_types import FloatTensorType
from sklearn.ensemble import RandomForestRegressor
from sklearn.pipeline import make_pipeline

from ctg_edge.errors import InputError
from ctg_edge.models.loading import load_model
from ctg_edge.models.manifest import Manifest, save_model
from ctg_training.risk.learning import RiskModel
from ctg_training.risk.table import Table

TOLERANCE = 2e-5
_OPSETS = {"": 17, "ai.onnx.ml": 3}


def export(model: RiskModel, table: Table, path: Path, data: dict[str, Any], figures: dict[str, Any]) -> Manifest:
    """Nothing at `path` changes unless the device's own loader gives scikit-learn's score for every row of `table`."""
    features = model.forest.design.features
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            manifest = save_model(
                draft,
                to_onnx(model),
                name="risk",
                features=features,
                parameters={"threshold": model.threshold, "window_minutes": model.window_minutes},
                data=data,
                figures=figures,
            )
            scores = load_model("risk", draft).predict(table.columns(features))[:, 1]
            worst = float(np.abs(scores - model.scores(table)).max())
            if not worst <= TOLERANCE:
                raise InputError(f"{path}: not written: onnxruntime differs from scikit-learn by {worst:.2g}")
            draft.with_suffix(".json").replace(path.with_suffix(".json"))
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return manifest


def to_onnx(model: RiskModel) -> bytes:
    """Features (n, k), NaN where unknown, to the scores (n, 2) of healthy and adverse."""
    forest = model.forest
    width = len(forest.design.features)
    ensemble = RandomForestRegressor(len(forest.trees))
    ensemble.estimators_, ensemble.n_outputs_, ensemble.n_features_in_ = forest.trees, 1, width
    proto = convert_sklearn(
        make_pipeline(forest.imputer, ensemble),
        "risk",
        [("features", FloatTensorType([None, width]))],
        target_opset=_OPSETS,
    )
    graph = proto.graph
    for name, value in (("slope", model.slope), ("intercept", model.intercept)):
        graph.initializer.append(numpy_helper.from_array(np.array([[0, value]], np.float32), name))
    graph.node.append(helper.make_node("Gemm", [graph.output.pop().name, "slope", "intercept"], ["logits"]))
    graph.node.append(helper.make_node("Softmax", ["logits"], ["scores"]))
    graph.output.append(helper.make_tensor_value_info("scores", TensorProto.FLOAT, [None, 2]))
    # The converter lists these in an order that changes from run to run, and the checksum would follow.
    del proto.opset_import[:]
    proto.opset_import.extend(helper.make_opsetid(*entry) for entry in _OPSETS.items())
    helper.set_model_props(proto, {"features": " ".join(forest.design.features)})
    return bytes(proto.SerializeToString())
