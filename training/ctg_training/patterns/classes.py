"""Scores the guideline class against obstetricians' classes of the same stretches of trace."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from sklearn.metrics import cohen_kappa_score, confusion_matrix

from ctg_edge.errors import InputError

GRADES = ("normal", "suspicious", "pathological")
LEAST_MINUTES = 3
WORST_SHARE = 1 / 3


class Window(NamedTuple):
    record: str
    start_s: float
    end_s: float
    grade: int
    """A place in GRADES."""


def read_windows(path: Path) -> list[Window]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        return [Window(r["record"], float(r["start_s"]), float(r["end_s"]), GRADES.index(r["class"])) for r in rows]
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (KeyError, TypeError, ValueError, csv.Error) as error:
        raise InputError(f"{path}: needs the columns record, start_s, end_s and class ({', '.join(GRADES)})") from error


def window_grade(window: Window, minutes: Sequence[str]) -> int | None:
    """The worst class that a third of the window's assessed minutes reach. `minutes[0]` is the class at 60 s."""
    inside = [grade for number, grade in enumerate(minutes, 1) if window.start_s < 60 * number <= window.end_s]
    grades = np.array([GRADES.index(grade) for grade in inside if grade in GRADES])
    if len(grades) < LEAST_MINUTES:
        return None
    return max(grade for grade in range(len(GRADES)) if np.mean(grades >= grade) >= WORST_SHARE)


def agreement(windows: Sequence[Window], minutes: Mapping[str, Sequence[str]]) -> dict[str, Any] | None:
    """Kappa has linear weights. The table has a row for each of their classes, and a column for each of the box's."""
    pairs = [(each.grade, window_grade(each, minutes[each.record])) for each in windows if each.record in minutes]
    scored = [pair for pair in pairs if pair[1] is not None]
    if not scored:
        return None
    theirs, ours = zip(*scored, strict=True)
    labels = list(range(len(GRADES)))
    table = confusion_matrix(theirs, ours, labels=labels)
    return {
        "windows": len(scored),
        "kappa": round(float(cohen_kappa_score(theirs, ours, labels=labels, weights="linear")), 3),
        "pathological": int(table[-1].sum()),
        "pathological_shown_as_normal": int(table[-1, 0]),
        "table": table.tolist(),
    }
