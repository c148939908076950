"""The experts' events, and how found events are scored against them."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ctg_edge.domain.findings import Event
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording, read_recording

KINDS = ("deceleration", "acceleration")
LABELS = "expert_events.csv"
MOST_MISSING = 1 / 3
LEAST_OVERLAP_S = 5.0

Span = tuple[float, float]


@dataclass(frozen=True)
class Labelled:
    name: str
    recording: Recording
    marked: dict[str, list[Span]]
    """By kind: those of KINDS, and "unreliable"."""

    def counts(self, span: Span) -> bool:
        """An event is left out if it is over a third missing or touches an unreliable stretch."""
        start_s, end_s = span
        samples = slice(int(start_s * SAMPLE_HZ), int(end_s * SAMPLE_HZ))
        missing = (self.recording.fhr1[samples] == 0) & (self.recording.fhr2[samples] == 0)
        unreliable = any(start_s <= end and start <= end_s for start, end in self.marked.get("unreliable", ()))
        return not unreliable and missing.size > 0 and float(missing.mean()) <= MOST_MISSING

    def expert(self, kind: str) -> list[Span]:
        return list(filter(self.counts, self.marked.get(kind, ())))


def read_marks(path: Path) -> dict[str, dict[str, list[Span]]]:
    """A table of `record,kind,start_s,end_s`, by record and kind."""
    marks: dict[str, dict[str, list[Span]]] = defaultdict(dict)
    try:
        with path.open(newline="") as file:
            for row in csv.DictReader(file):
                marks[row["record"]].setdefault(row["kind"], []).append((float(row["start_s"]), float(row["end_s"])))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (KeyError, TypeError, ValueError, csv.Error) as error:
        raise InputError(f"{path}: not a table of record,kind,start_s,end_s: {error}") from error
    return marks


def read_labelled(folder: Path) -> list[Labelled]:
    marks = read_marks(folder / LABELS)
    paths = sorted(folder.glob("*.fhr"))
    if not any(path.stem in marks for path in paths):
        raise InputError(f"{folder}: none of the .fhr recordings that {LABELS} names")
    return [Labelled(path.stem, read_recording(path), marks[path.stem]) for path in paths]


def paired(expert: Sequence[Span], found: Sequence[Span]) -> set[int]:
    """The indices in `found` that pair with an expert's event: one to one, the largest overlap first."""
    theirs, ours = np.reshape(expert, (-1, 1, 2)), np.reshape(found, (1, -1, 2))
    overlaps = np.minimum(theirs[..., 1], ours[..., 1]) - np.maximum(theirs[..., 0], ours[..., 0])
    pairs: dict[int, int] = {}
    for i, j in sorted(np.argwhere(overlaps > LEAST_OVERLAP_S).tolist(), key=lambda ij: -overlaps[ij[0], ij[1]]):
        if i not in pairs and j not in pairs.values():
            pairs[i] = j
    return set(pairs.values())


def spans_by_kind(events: Iterable[Event]) -> dict[str, list[Span]]:
    spans = defaultdict(list)
    for event in events:
        spans[str(event.kind)].append((event.start_s, event.end_s))
    return spans


def score(labelled: Sequence[Labelled], found: Sequence[dict[str, list[Span]]], seed: int = 0) -> dict[str, float]:
    """F1 pooled over recordings, with its 95% interval from resampling them, and precision and recall."""
    figures: dict[str, float] = {}
    draws = np.random.default_rng(seed).integers(len(labelled), size=(2000, len(labelled)))
    for kind in KINDS:
        counts = np.zeros((len(labelled), 3))
        for row, (one, spans) in enumerate(zip(labelled, found, strict=True)):
            theirs, ours = one.expert(kind), list(filter(one.counts, spans.get(kind, ())))
            counts[row] = len(paired(theirs, ours)), len(theirs), len(ours)
        pairs, marked, reported = counts.sum(axis=0)
        drawn = counts[draws].sum(axis=1)
        low, high = np.percentile(2 * drawn[:, 0] / np.maximum(drawn[:, 1] + drawn[:, 2], 1), (2.5, 97.5))
        values = {
            "f1": 2 * pairs / max(marked + reported, 1),
            "f1_low": low,
            "f1_high": high,
            "precision": pairs / max(reported, 1),
            "recall": pairs / max(marked, 1),
        }
        figures |= {f"{kind}_{key}": round(float(value), 3) for key, value in values.items()}
    return figures
