"""The training table, the small networks that are fitted to it, and their export."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper
from scipy.linalg import block_diag
from sklearn.neural_network import MLPClassifier

from ctg_edge.analysis.signal.false_signal import Tracker
from ctg_edge.domain.trace import SAMPLE_HZ, mean_rate
from ctg_edge.dsp.tracking import FEATURES, JUMP_BPM
from ctg_edge.recordings.recording import RATE_STEP_BPM, Signal
from ctg_training.false_signal.drawn import draw
from ctg_training.false_signal.excerpts import FALSE, UNLABELLED, Excerpt

EVERY_S = 3
"""Neighbouring seconds say the same, so only some are kept."""
VARIANT_EVERY_S = 8
DRAWN_TRACES, DRAWN_EVERY_S = 500, 8
SMOOTHED_SAMPLES = 3
MEMBERS = 2
LAYERS = (64, 32)
PENALTY = 0.3
BATCH = 512
EPOCHS = 8
AVERAGED_EPOCHS = 4
LEARNING_RATE = 2e-3


class Table(NamedTuple):
    features: NDArray[np.float32]
    false: NDArray[np.bool_]


class Network(NamedTuple):
    """Dense layers with ReLU between them, from raw features to the log-odds of false signal."""

    weights: list[NDArray[np.float32]]
    biases: list[NDArray[np.float32]]


def stack(tables: Sequence[Table]) -> Table:
    return Table(np.concatenate([each.features for each in tables]), np.concatenate([each.false for each in tables]))


def tabulate(excerpt: Excerpt, every_s: int) -> Table:
    """The device's own features at every so many labelled seconds."""
    labels = excerpt.labels.reshape(-1, SAMPLE_HZ).max(axis=1).tolist()
    tracker, rows, false = Tracker(), [], []
    for t_s, (second, label) in enumerate(zip(excerpt.recording.seconds(), labels, strict=True), start=1):
        rate_bpm = mean_rate(second.fhr1.bpm)
        tracker.step(t_s, second.fhr1.bpm, rate_bpm, mean_rate(second.mhr.bpm), second.toco[0])
        if rate_bpm and label != UNLABELLED and t_s % every_s == 0:
            rows.append(tracker.features.copy())
            false.append(label == FALSE)
    return Table(np.array(rows, np.float32).reshape(-1, len(FEATURES)), np.array(false, np.bool_))


def real_table(excerpt: Excerpt) -> Table:
    """The excerpt as it is, as a monitor that smooths would have shown it, and as one without a maternal channel."""
    recording = excerpt.recording
    smoothed = replace(recording, fhr1=_smooth(recording.fhr1))
    tables = [tabulate(excerpt, EVERY_S), tabulate(Excerpt(smoothed, excerpt.labels), VARIANT_EVERY_S)]
    if recording.mhr.any():
        motherless = replace(recording, mhr=np.zeros_like(recording.mhr))
        tables.append(tabulate(Excerpt(motherless, excerpt.labels), VARIANT_EVERY_S))
    return stack(tables)


def _smooth(bpm: Signal) -> Signal:
    """The mean of each sample and those before it on the same track, so that a rate is seldom held."""
    total, count = bpm.copy(), np.ones_like(bpm)
    for lag in range(1, SMOOTHED_SAMPLES):
        alike = np.abs(bpm[lag:] - bpm[:-lag]) <= JUMP_BPM
        total[lag:] += alike * bpm[:-lag]
        count[lag:] += alike
    return np.round(total / count / RATE_STEP_BPM) * RATE_STEP_BPM


def drawn_table(seed: int) -> Table:
    rng = np.random.default_rng(seed)
    return stack([tabulate(draw(rng), DRAWN_EVERY_S) for _ in range(DRAWN_TRACES)])


def fit(table: Table, seed: int) -> Network:
    """MEMBERS networks side by side in one, whose output is the mean of theirs. The scaling is folded in."""
    mean, scale = table.features.mean(axis=0, dtype=np.float64), table.features.std(axis=0, dtype=np.float64)
    scale[scale == 0] = 1
    scaled = (table.features - mean.astype(np.float32)) / scale.astype(np.float32)
    members = [_fit_member(scaled, table.false, seed * MEMBERS + member) for member in range(MEMBERS)]
    first, *hidden, last = zip(*(member.weights for member in members), strict=True)
    *biases, last_biases = zip(*(member.biases for member in members), strict=True)
    weights = [np.hstack(first) / scale[:, None], *(block_diag(*each) for each in hidden), np.vstack(last) / MEMBERS]
    offsets = [*map(np.concatenate, biases), np.mean(last_biases, axis=0)]
    offsets[0] = offsets[0] - mean @ weights[0]
    return Network([_flush(each) for each in weights], [_flush(each) for each in offsets])


def _flush(values: NDArray[np.floating]) -> NDArray[np.float32]:
    """The penalty drives a dead unit's weights towards denormal numbers, which are slow to multiply."""
    return np.where(np.abs(values) < 1e-12, 0, values).astype(np.float32)


def _fit_member(scaled: NDArray[np.float32], false: NDArray[np.bool_], seed: int) -> Network:
    """The weights are averaged over the last epochs, which steadies them as a falling learning rate would."""
    classifier = MLPClassifier(
        LAYERS,
        alpha=PENALTY,
        batch_size=min(BATCH, len(false)),
        learning_rate_init=LEARNING_RATE,
        random_state=np.random.RandomState(seed),
    )
    epochs = []
    for _ in range(EPOCHS):
        classifier.partial_fit(scaled, false, classes=[False, True])
        epochs.append([each.copy() for each in (*classifier.coefs_, *classifier.intercepts_)])
    averaged = [np.mean(each, axis=0) for each in zip(*epochs[-AVERAGED_EPOCHS:], strict=True)]
    return Network(averaged[: len(LAYERS) + 1], averaged[len(LAYERS) + 1 :])


def export(network: Network) -> bytes:
    """An ONNX graph from `features` (n, len(FEATURES)) to `log_odds` (n, 1)."""
    nodes, constants, flow = [], [], "features"
    for layer, (weights, biases) in enumerate(zip(network.weights, network.biases, strict=True)):
        if layer:
            nodes.append(helper.make_node("Relu", [flow], [flow := f"active{layer}"]))
        constants += [numpy_helper.from_array(weights, f"w{layer}"), numpy_helper.from_array(biases, f"b{layer}")]
        output = "log_odds" if layer == len(network.weights) - 1 else f"sum{layer}"
        nodes.append(helper.make_node("Gemm", [flow, f"w{layer}", f"b{layer}"], [flow := output]))
    graph = helper.make_graph(
        nodes,
        "false_signal",
        [helper.make_tensor_value_info("features", TensorProto.FLOAT, [None, len(FEATURES)])],
        [helper.make_tensor_value_info("log_odds", TensorProto.FLOAT, [None, 1])],
        constants,
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    return bytes(model.SerializeToString())
