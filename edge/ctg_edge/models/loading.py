"""Loads checked models into onnxruntime."""

from collections.abc import Mapping
from pathlib import Path
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ctg_edge.errors import InputError
from ctg_edge.models.manifest import NAMES, SHIPPED, Manifest, read_model


class OnnxModel:
    """A model that runs on the calling thread alone."""

    def __init__(self, graph: bytes, manifest: Manifest) -> None:
        # Imported late: where the import is fatal, the runtime has found that out in a child and never gets here.
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_cpu_mem_arena = False
        options.log_severity_level = 3
        self.manifest = manifest
        self._session = onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])
        self._input = self._session.get_inputs()[0].name
        self._outputs = [self._session.get_outputs()[-1].name]

    @property
    def features(self) -> tuple[str, ...]:
        return self.manifest.features

    @property
    def trained_on(self) -> tuple[str, ...]:
        """The features that the graph itself names, which its checksum covers. Empty if it names none."""
        return tuple(self._session.get_modelmeta().custom_metadata_map.get("features", "").split())

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.manifest.parameters

    def predict(self, inputs: NDArray[np.float32]) -> NDArray[np.float32]:
        return cast(NDArray[np.float32], self._session.run(self._outputs, {self._input: inputs})[0])


def load_model(name: str, path: Path | None = None) -> OnnxModel:
    """The shipped model of that name, or the one at `path`."""
    path = path or SHIPPED / f"{name}.onnx"
    graph, manifest = read_model(path, name)
    try:
        return OnnxModel(graph, manifest)
    except Exception as error:  # onnxruntime's errors share no base class
        raise InputError(f"{path}: onnxruntime cannot load it: {error}") from error


def load_models(risk_model: str = "") -> tuple[dict[str, OnnxModel], dict[str, str]]:
    """The models that load, and the reason for each that does not."""
    models, refused = {}, {}
    for name in NAMES:
        try:
            models[name] = load_model(name, Path(risk_model) if name == "risk" and risk_model else None)
        except InputError as error:
            refused[name] = str(error)
    return models, refused
