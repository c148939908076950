"""A cohort as a table: a row for each minute that the device would score."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ctg_edge.analysis.methods.alerts import AlertCount
from ctg_edge.analysis.methods.risk import MOST_MISSING, alarm_level, majority_level, scorable
from ctg_edge.errors import InputError
from ctg_training.cohort import Cohort
from ctg_training.replay import Replay
from ctg_training.risk.designs import EVERY, SIGNAL_LOSS, WINDOWS_MINUTES

Scores = NDArray[np.float32]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

COLUMNS = (*EVERY, *SIGNAL_LOSS)
LEAST_OF_EACH = 3
"""Infants of each class: one to test, and two to train on, so that each is out of some tree's bag."""


@dataclass(frozen=True)
class Table:
    """The first three fields have an entry a row, in order of infant and minute. The rest have one an infant."""

    values: NDArray[np.float32]
    infant: Indices
    minute: Indices
    group: Indices
    """Its place in the rule's groups: 0 is healthy."""
    severity: NDArray[np.float64]
    recorded_minutes: Indices
    birth_minute: Indices

    @property
    def adverse(self) -> Flags:
        return self.group > 0

    @property
    def before_birth_minutes(self) -> Indices:
        return self.birth_minute[self.infant] - self.minute

    @cached_property
    def row_counts(self) -> Indices:
        return np.bincount(self.infant, minlength=len(self.group))

    def columns(self, names: Sequence[str]) -> NDArray[np.float32]:
        return self.values[:, [COLUMNS.index(name) for name in names]]

    def of_rows(self, keep: Flags) -> Self:
        return replace(self, values=self.values[keep], infant=self.infant[keep], minute=self.minute[keep])

    def of_infants(self, infants: Indices) -> "Table":
        """Those alone, numbered afresh. `infants` is ascending."""
        rows = self.of_rows(np.isin(self.infant, infants))
        own = self.group[infants], self.severity[infants], self.recorded_minutes[infants], self.birth_minute[infants]
        return Table(rows.values, np.searchsorted(infants, rows.infant), rows.minute, *own)

    def shuffled(self, seed: int) -> Self:
        order = np.random.default_rng(seed).permutation(len(self.group))
        return replace(self, group=self.group[order], severity=self.severity[order])

    def risks(self, scores: Scores, window_minutes: int) -> Scores:
        """What the device would show at each row, given the forest's score for each."""
        return majority_level(self._recent(scores), window_minutes)

    def alarm_levels(self, scores: Scores, window_minutes: int) -> Scores:
        """The highest threshold at which the device's alarm would hold at each row, or NaN if it would at none."""
        return alarm_level(self._recent(scores), window_minutes)

    def alert_counts(self, flagged: Flags) -> Indices:
        """The device's count of alerts at the end of each infant's recording, given the rows that are flagged."""
        counts = [AlertCount() for _ in self.group]
        for infant, minute, own in zip(self.infant.tolist(), self.minute.tolist(), flagged.tolist(), strict=True):
            counts[infant].step(minute, own)
        for count, last_minute in zip(counts, self.recorded_minutes.tolist(), strict=True):
            count.step(last_minute, None)
        return np.array([count.alerts for count in counts])

    def peaks(self, risks: Scores) -> Scores:
        """The highest for each infant, and 0 for one that was never scored."""
        peaks = np.zeros(len(self.group), np.float32)
        np.fmax.at(peaks, self.infant, risks)
        return peaks

    def _recent(self, scores: Scores) -> Scores:
        return np.append(scores, np.float32("nan"))[self._recent_rows]

    @cached_property
    def _recent_rows(self) -> Indices:
        """For each row, the rows of its infant 0, 1, 2... minutes earlier, or -1."""
        longest = max(WINDOWS_MINUTES)
        moment = self.infant * (self.minute.max(initial=0) + longest) + self.minute
        wanted = moment[:, None] - np.arange(longest)
        found = np.searchsorted(moment, wanted)
        return np.where(moment[found] == wanted, found, -1)


def scorable_rows(replay: Replay) -> tuple[Indices, NDArray[np.float32]]:
    """The minutes that the device would score, and their `COLUMNS`."""
    minutes = replay.t_s // 60
    keep = scorable(minutes, np.column_stack([replay.column(name) for name in MOST_MISSING]))
    return minutes[keep], replay.values[np.ix_(keep, [replay.names.index(name) for name in COLUMNS])]


def tabulate(cohort: Cohort, replays: Sequence[Replay]) -> Table:
    minutes, values = zip(*map(scorable_rows, replays), strict=True)
    recorded = np.array([replay.duration_s // 60 for replay in replays])
    table = Table(
        np.concatenate(values),
        np.repeat(np.arange(len(replays)), [len(own) for own in minutes]),
        np.concatenate(minutes),
        np.array([cohort.rule.groups.index(birth.group) for birth in cohort.births]),
        np.array([cohort.rule.severity_of(birth.outcome) for birth in cohort.births]),
        recorded,
        recorded + np.array([round(birth.outcome.minutes_to_birth or 0) for birth in cohort.births]),
    )
    healthy, adverse = np.bincount(table.adverse[table.row_counts > 0], minlength=2)
    if min(healthy, adverse) < LEAST_OF_EACH:
        raise InputError(
            f"{cohort.folder}: {adverse} adverse ({cohort.rule.text}) and {healthy} healthy recordings have 20 minutes "
            f"that can be scored; at least {LEAST_OF_EACH} of each are needed"
        )
    return table
