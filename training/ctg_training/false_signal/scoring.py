"""Scores what the device's own `Channels` does with a recording."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctg_edge.analysis import ENGINE_VERSION
from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.signal.channels import Channels
from ctg_edge.analysis.signal.safeguard import BRIEFLY_WITHHELD_UNDER_BPM
from ctg_edge.domain.findings import Event
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.tracking import FEATURES
from ctg_edge.models.loading import OnnxModel
from ctg_edge.models.manifest import Manifest
from ctg_edge.recordings import Recording, read_recording
from ctg_training.false_signal import network
from ctg_training.false_signal.excerpts import FALSE, TRUE, Excerpt, assign_folds, read_stretches, span

Figures = dict[str, float | None]
Mask = NDArray[np.bool_]


class Replay(NamedTuple):
    """Masks at 4 Hz."""

    withheld: Mask
    """The instant verdict on the first channel."""
    marked: Mask
    """Inside a final event."""
    kept: Mask
    """Reached the first fetus's analysis."""
    events: list[Event]


def replay(recording: Recording, models: Models) -> Replay:
    channels = Channels("auto", models)
    events: list[Event] = []
    withheld, kept = [], []
    for second in recording.seconds():
        events += channels.step(second)
        withheld.append(channels.false_signal[0])
        kept.append(any(channels.rates[0]))
    events += channels.finish()
    marked = np.zeros(len(recording.fhr1), np.bool_)
    for event in events:
        marked[span(event.start_s, event.end_s)] = True
    return Replay(np.repeat(withheld, SAMPLE_HZ), marked, np.repeat(kept, SAMPLE_HZ), events)


def cross_validate(excerpts: Sequence[Excerpt], folds: int, seed: int) -> list[Replay]:
    """Each excerpt, replayed with a network that saw nothing of its fold."""
    tables, drawn = [network.real_table(excerpt) for excerpt in excerpts], network.drawn_table(seed)
    assigned = assign_folds(excerpts, folds)
    manifest = Manifest(name="false_signal", engine_version=ENGINE_VERSION, sha256="", features=FEATURES)
    models = {}
    for fold in set(assigned):
        table = network.stack([drawn, *(each for each, its in zip(tables, assigned, strict=True) if its != fold)])
        models[fold] = {"false_signal": OnnxModel(network.export(network.fit(table, seed)), manifest)}
    return [replay(excerpt.recording, models[fold]) for excerpt, fold in zip(excerpts, assigned, strict=True)]


def score(excerpts: Sequence[Excerpt], replays: Sequence[Replay]) -> dict[str, Figures]:
    """Per sample, over the labelled samples that have a rate, pooled over the excerpts."""
    labels = np.concatenate([excerpt.labels for excerpt in excerpts])
    mother = np.concatenate([excerpt.recording.mhr > 0 for excerpt in excerpts])
    figures = {}
    for name, masks in (("events", [r.marked for r in replays]), ("instant", [r.withheld for r in replays])):
        found = np.concatenate(masks)
        hit, wrong, missed = found & (labels == FALSE), found & (labels == TRUE), ~found & (labels == FALSE)
        figures[name] = {
            "f1": _f1(hit, wrong | missed),
            "sensitivity": _share(hit.sum(), (hit | missed).sum()),
            "ppv": _share(hit.sum(), (hit | wrong).sum()),
            "f1_with_mother": _f1(hit & mother, (wrong | missed) & mother),
            "f1_without_mother": _f1(hit & ~mother, (wrong | missed) & ~mother),
        }
    return figures


def decelerations_removed(folder: Path, models: Models) -> Figures:
    """How much of the experts' decelerations in the morphology set is kept out of the analysis."""
    stretches = read_stretches(folder / "expert_events.csv")
    counts = []
    for path in sorted(folder.glob("*.fhr")):
        recording = read_recording(path)
        heard, kept = (recording.fhr1 > 0) | (recording.fhr2 > 0), replay(recording, models).kept
        spans = [samples for kind, samples in stretches[path.stem] if kind == "deceleration"]
        counts += [((heard[samples] & ~kept[samples]).sum(), heard[samples].sum()) for samples in spans]
    removed, total = np.reshape(counts, (-1, 2)).T
    return {
        "decelerations": len(counts),
        "samples_removed": _share(removed.sum(), total.sum()),
        "over_half_removed": int((removed > total / 2).sum()),
    }


def signal_removed(paths: Iterable[Path], models: Models) -> Figures:
    """How much of unlabelled recordings is kept out of the analysis: of all samples, and of the low ones."""
    counts = []
    for path in paths:
        recording = read_recording(path)
        heard, withheld = recording.fhr1 > 0, replay(recording, models).withheld
        low = heard & (recording.fhr1 < BRIEFLY_WITHHELD_UNDER_BPM)
        counts.append([mask.sum() for mask in (heard & withheld, heard, low & withheld, low)])
    removed, total, low_removed, low_total = np.reshape(counts, (-1, 4)).sum(axis=0)
    return {
        "recordings": len(counts),
        "samples_removed": _share(removed, total),
        "low_samples_removed": _share(low_removed, low_total),
    }


def _f1(hit: Mask, mistaken: Mask) -> float | None:
    return _share(2 * hit.sum(), 2 * hit.sum() + mistaken.sum())


def _share(part: float, whole: float) -> float | None:
    return round(float(part / whole), 4) if whole else None
