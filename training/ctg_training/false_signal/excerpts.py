"""The FHRMA experts' labelled excerpts, and folds that keep a labour together."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording, read_recording

UNLABELLED, TRUE, FALSE = -1, 0, 1
_KINDS = {"true": TRUE, "false": FALSE}
FINGERPRINT_SAMPLES = 60
FINGERPRINT_RATES = 12


class Excerpt(NamedTuple):
    recording: Recording
    labels: NDArray[np.int8]
    """Of the first fetal channel, at 4 Hz."""


def span(start_s: float, end_s: float) -> slice:
    return slice(max(0, round(start_s * SAMPLE_HZ)), max(0, round(end_s * SAMPLE_HZ)))


def read_stretches(path: Path) -> dict[str, list[tuple[str, slice]]]:
    """A table of `record,kind,start_s,end_s`, as each record's kinds and samples."""
    stretches = defaultdict(list)
    try:
        with path.open(newline="") as file:
            for row in csv.DictReader(file):
                stretches[row["record"]].append((row["kind"], span(float(row["start_s"]), float(row["end_s"]))))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (KeyError, TypeError, ValueError, OverflowError, csv.Error) as error:
        raise InputError(f"{path}: not a table of record, kind, start_s and end_s: {error}") from error
    return stretches


def read_excerpts(folder: Path) -> list[Excerpt]:
    """Every `.fhrm` file of the folder that `expert_labels.csv` names."""
    stretches = read_stretches(folder / "expert_labels.csv")
    excerpts = []
    for path in sorted(folder.glob("*.fhrm")):
        if path.stem in stretches:
            recording = read_recording(path)
            labels = np.full(len(recording.fhr1), UNLABELLED, np.int8)
            for kind, samples in stretches[path.stem]:
                labels[samples] = _KINDS.get(kind, UNLABELLED)
            labels[recording.fhr1 == 0] = UNLABELLED
            excerpts.append(Excerpt(recording, labels))
    if not excerpts:
        raise InputError(f"{folder}: no .fhrm recording that expert_labels.csv names")
    return excerpts


def assign_folds(excerpts: Sequence[Excerpt], count: int) -> list[int]:
    """Runs of consecutive excerpts, since neighbours may share a labour; those that share samples stay together."""
    folds = [index * count // len(excerpts) for index in range(len(excerpts))]
    seen: dict[bytes, int] = {}
    group = np.arange(len(excerpts))
    for index, excerpt in enumerate(excerpts):
        for fingerprint in _fingerprints(excerpt.recording):
            first, second = sorted((group[seen.setdefault(fingerprint, index)], group[index]))
            if first != second:
                group[group == second] = first
    return [folds[first] for first in group]


def _fingerprints(recording: Recording) -> list[bytes]:
    """Lively, gapless 15 s stretches that start at a peak, so that two copies of a trace give the same ones."""
    if len(recording.fhr1) < FINGERPRINT_SAMPLES:
        return []
    windows = sliding_window_view(recording.fhr1.astype(np.float32), FINGERPRINT_SAMPLES)
    windows = windows[(windows[:, 0] > windows[:, 1:].max(axis=1)) & (windows.min(axis=1) > 0)]
    rates = 1 + np.count_nonzero(np.diff(np.sort(windows)), axis=1)
    return [window.tobytes() for window in windows[rates > FINGERPRINT_RATES]]
