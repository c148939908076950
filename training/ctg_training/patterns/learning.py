"""A small network that says whether the experts would mark a run that the rules propose."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skl2onnx import to_onnx
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ctg_edge.analysis import ENGINE_VERSION
from ctg_edge.analysis.contracts import Model
from ctg_edge.analysis.patterns.detector import FEATURES, Run
from ctg_edge.analysis.patterns.morphology import WAIT_S, Patterns
from ctg_edge.dsp.jit import Floats32
from ctg_edge.models.loading import OnnxModel
from ctg_edge.models.manifest import Manifest
from ctg_training.patterns.replay import Feed, replay
from ctg_training.patterns.scoring import KINDS, Labelled, Span, paired, spans_by_kind

FOLDS = 5
HIDDEN_UNITS = 48
PENALTY = 1.5
PARAMETERS = {"threshold": 0.38}
"""For calibrated probabilities, F1 is greatest at a threshold of half of itself."""


@dataclass(frozen=True)
class Examples:
    """One recording's proposals, each as the device saw it when it had to make it final."""

    labelled: Labelled
    feed: Feed
    inputs: Floats32
    marked: NDArray[np.bool_]
    by_rules: dict[str, list[Span]]


def gather(labelled: Labelled, feed: Feed) -> Examples:
    proposals: list[tuple[Run, Floats32]] = []
    taken_until_s = {1: 0.0, -1: 0.0}

    def take(patterns: Patterns, wait_s: int = WAIT_S) -> None:
        for run, row in zip(patterns.detector.runs, patterns.detector.inputs, strict=True):
            if run.peak_s > taken_until_s[run.sign] and run.end_s <= patterns.history.t_s - wait_s:
                taken_until_s[run.sign] = run.end_s
                proposals.append((run, row))

    played = replay(feed, None, take)
    take(played.patterns, 0)
    rows, marked = [], []
    for sign, kind in zip((-1, 1), KINDS, strict=True):
        kept = [(run, row) for run, row in proposals if run.sign == sign and labelled.counts(run[:2])]
        hits = paired(labelled.expert(kind), [run[:2] for run, _ in kept])
        rows += [row for _, row in kept]
        marked += [index in hits for index in range(len(kept))]
    inputs = np.array(rows, np.float32).reshape(-1, len(FEATURES))
    return Examples(labelled, feed, inputs, np.array(marked, bool), spans_by_kind(played.events))


def fit(examples: Sequence[Examples], seed: int) -> Any:
    network = MLPClassifier((HIDDEN_UNITS,), alpha=PENALTY, learning_rate_init=0.003, max_iter=500, random_state=seed)
    inputs, marked = np.vstack([one.inputs for one in examples]), np.concatenate([one.marked for one in examples])
    return make_pipeline(StandardScaler(), network).fit(inputs, marked.astype(np.int64))


def export(fitted: Any) -> bytes:
    example = np.zeros((1, len(FEATURES)), np.float32)
    graph = to_onnx(fitted, example, name="patterns", options={"zipmap": False}, target_opset=17)
    return bytes(graph.SerializeToString())


def as_model(graph: bytes) -> Model:
    manifest = Manifest(
        name="patterns", engine_version=ENGINE_VERSION, sha256="", features=FEATURES, parameters=PARAMETERS
    )
    return OnnxModel(graph, manifest)


def cross_validate(examples: Sequence[Examples], seed: int) -> list[dict[str, list[Span]]]:
    """Each recording's events, from the device's code with a model that was fitted without that recording."""
    folds = np.random.default_rng(seed).permutation(len(examples)) % FOLDS
    models = {
        fold: as_model(export(fit([one for one, its in zip(examples, folds, strict=True) if its != fold], seed)))
        for fold in set(folds)
    }
    return [spans_by_kind(replay(one.feed, models[fold]).events) for one, fold in zip(examples, folds, strict=True)]
