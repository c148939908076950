"""Chooses the models that an engine may be given."""

import numpy as np

from ctg_edge.analysis.engine import Engine
from ctg_edge.analysis.methods.risk import Risk, flatten
from ctg_edge.domain.settings import AnalysisSettings
from ctg_edge.models.loading import OnnxModel, load_models


def load_suitable_models(settings: AnalysisSettings) -> tuple[dict[str, OnnxModel], str]:
    """The models that are whole and fit this engine, and why any other was refused."""
    models, refused = load_models(settings.risk_model)
    if "risk" in models and (misfit := _misfit(models["risk"], settings)):
        del models["risk"]
        refused["risk"] = f"{settings.risk_model or 'the risk model'}: does not fit this engine: {misfit}"
    return models, "; ".join(refused.values())


def _misfit(model: OnnxModel, settings: AnalysisSettings) -> str:
    known = flatten(Engine(settings, {}).read_minute()[0].analyses)
    if unknown := [name for name in model.features if name not in known]:
        return f"there is no feature {unknown[0]}"
    try:
        Risk(model)
        shape = model.predict(np.zeros((1, len(model.features)), np.float32)).shape
    except KeyError as error:
        return f"its manifest lacks the parameter {error}"
    except Exception as error:  # onnxruntime's errors share no base class
        return f"it cannot be run: {error}"
    if model.trained_on not in ((), model.features):
        return "the features in its manifest are not the graph's, in the graph's order"
    trained_with = AnalysisSettings().distribution
    if settings.distribution != trained_with and any(name.startswith("time_frequency.") for name in model.features):
        return f'it needs analysis.distribution = "{trained_with}"'
    return "" if shape == (1, 2) else f"it gives {shape}, not two class scores"
