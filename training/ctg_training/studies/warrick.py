"""Warrick and Hamilton's two comparisons: a measure in two outcome groups, epoch by epoch before birth."""

from collections.abc import Sequence

import numpy as np

from ctg_edge.analysis.history import EPOCH_S
from ctg_training.cohort import Birth, Cohort
from ctg_training.replay import Replay
from ctg_training.risk.table import Flags
from ctg_training.risk.text import Figures
from ctg_training.studies.samples import Values, compare, correct, kolmogorov_smirnov, minutes_before_birth

BANDS = ("lf", "mf", "hf")
EPOCH_ENDS_MINUTES = np.arange(0, 180, 10)
"""Before birth: the 18 overlapping epochs of the papers' last three hours."""
ACIDOSIS_DEFICIT = 12
DEPRESSION_APGAR = 4
ACIDOSIS, DEPRESSION = f"base deficit >= {ACIDOSIS_DEFICIT}", f"five-minute Apgar <= {DEPRESSION_APGAR}"

Contrasts = dict[str, tuple[Flags, Flags]]
"""The cases and the controls, by the cases' name."""


def quiescent(cohort: Cohort, replays: Sequence[Replay]) -> Figures:
    return _study(cohort, replays, "quiescent", BANDS, contrasts(cohort))


def impulse_response(cohort: Cohort, replays: Sequence[Replay]) -> Figures:
    keys = [f"{band}_{measure}" for measure in ("delay_s", "gain") for band in BANDS]
    groups = contrasts(cohort)
    del groups[DEPRESSION]  # That paper has no such group.
    return _study(cohort, replays, "impulse_response", keys, groups)


def contrasts(cohort: Cohort) -> Contrasts:
    """The papers' groups, each against those in neither, and then the rule's. An unknown outcome is on no side."""
    deficit = np.array([birth.outcome.base_deficit for birth in cohort.births], float)
    apgar = np.array([birth.outcome.apgar5 for birth in cohort.births], float)
    acidotic, depressed = deficit >= ACIDOSIS_DEFICIT, apgar <= DEPRESSION_APGAR
    found = {
        ACIDOSIS: (acidotic, (deficit < ACIDOSIS_DEFICIT) & ~depressed),
        DEPRESSION: (depressed, (apgar > DEPRESSION_APGAR) & ~acidotic),
    }
    group = np.array([birth.group for birth in cohort.births])
    healthy, *adverse = cohort.rule.groups
    for name in adverse:
        found[name if len(adverse) > 1 else cohort.rule.text] = (group == name, group == healthy)
    return found


def course(birth: Birth, replay: Replay, names: Sequence[str]) -> Values:
    """A row for each of `EPOCH_ENDS_MINUTES`, NaN unless the recording holds that whole epoch."""
    before = minutes_before_birth(birth, replay)
    rows = np.isin(before, EPOCH_ENDS_MINUTES) & (replay.t_s >= EPOCH_S)
    values = np.full((len(EPOCH_ENDS_MINUTES), len(names)), np.nan)
    values[np.searchsorted(EPOCH_ENDS_MINUTES, before[rows])] = np.column_stack([*map(replay.column, names)])[rows]
    return values


def _study(cohort: Cohort, replays: Sequence[Replay], analysis: str, keys: Sequence[str], groups: Contrasts) -> Figures:
    names = [f"{analysis}.{key}" for key in keys]
    values = np.array([course(birth, replay, names) for birth, replay in zip(cohort.births, replays, strict=True)])
    epochs = np.flatnonzero(np.isfinite(values).any(axis=(0, 2)))
    figures: Figures = {"epoch_ends_minutes_before_birth": EPOCH_ENDS_MINUTES[epochs].tolist(), "groups": {}}
    every: list[Figures] = []
    for name, (cases, controls) in groups.items():
        measures = {
            key: [compare(own[cases], own[controls], kolmogorov_smirnov) for own in values[:, epochs, column].T]
            for column, key in enumerate(keys)
        }
        figures["groups"][name] = {"cases": int(cases.sum()), "controls": int(controls.sum()), "measures": measures}
        every += (one for series in measures.values() for one in series)
    return {**figures, "tests": correct(every)}
