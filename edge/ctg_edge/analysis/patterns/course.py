"""The course of a labour, minute by minute: what the events and the baseline add up to."""

from collections import deque
from functools import partial

import numpy as np
from msgspec.structs import asdict

from ctg_edge.analysis.history import EPOCH_S, History
from ctg_edge.analysis.patterns.deceleration_types import is_concerning, is_late_or_prolonged, is_severe, is_slow
from ctg_edge.analysis.patterns.event_features import EventFeatures
from ctg_edge.analysis.patterns.maternal_pattern import looks_maternal
from ctg_edge.analysis.patterns.oscillation import minute_widths
from ctg_edge.analysis.patterns.own_reference import CLEAR_SIGNAL_SHARE, OwnReference, changes_since
from ctg_edge.analysis.patterns.repetition import Series, pair
from ctg_edge.analysis.patterns.strain import strain_bpm
from ctg_edge.analysis.patterns.under_way import Excursion
from ctg_edge.domain.facts import JUDGE_S, LEAST_DECELERATIONS, RECENT_S, Facts, Pairing, Sign
from ctg_edge.domain.findings import Findings, Reference
from ctg_edge.domain.thresholds import (
    BASELINE_CHANGE_S,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    NOTABLE_STRAIN_BPM,
    PATHOLOGICAL_DECELERATION_S,
)
from ctg_edge.dsp.jit import Floats

LATE_TO_START, LATE_TO_LAST = 3, 1
"""With this many late ones among them, slow variable decelerations count as late too: the two types overlap."""
HOURLY_REVIEW_MINUTES = 60


class Course:
    def __init__(self, history: History, findings: Findings, falling: Excursion, rate: Floats) -> None:
        """`rate` is the history at 1 Hz, which its owner refreshes before each `judge_minute`."""
        self.pairing = Pairing(0, [])
        self.event_features = EventFeatures(history)
        self.own_reference = OwnReference()
        self.changes: list[Sign] = []
        self._history, self._findings, self._falling, self._rate = history, findings, falling, rate
        self._repetitive, self._late, self._severe, self._concerning, self._any_concerning = (
            Series() for _ in range(5)
        )
        self._repetitive_concerning_s = self._concerning_s = 0
        self._baseline_fall_bpm = 0.0
        self._baselines: deque[float | None] = deque(maxlen=HOURLY_REVIEW_MINUTES)

    def judge_minute(self) -> None:
        history, findings, rate = self._history, self._findings, self._rate
        self.event_features.add_minute(rate, findings.baseline_bpm)
        findings.maternal_pattern = looks_maternal(history, rate, findings)
        findings.strain_bpm = strain_bpm(
            rate[-EPOCH_S:], history.baseline.last(EPOCH_S), findings.baseline_bpm, findings.variability_bpm
        )
        seen = rate[-JUDGE_S:][rate[-JUDGE_S:] > 0]
        findings.low_share = int(np.count_nonzero(seen < LOW_BASELINE_BPM)) / max(len(seen), JUDGE_S // 2)
        self._time_decelerations()
        self._compare_baseline()

    def facts(self) -> Facts:
        history, findings = self._history, self._findings
        ended_s = [span.lasted_s for span in self._falling.past if span.end_s > history.t_s - RECENT_S]
        latest = self._rate[-PATHOLOGICAL_DECELERATION_S:]
        hour_ago_bpm = self._baselines[0] if len(self._baselines) == HOURLY_REVIEW_MINUTES else None
        steady_bpm = findings.steady_baseline_bpm
        return Facts(
            **asdict(findings),
            t_s=history.t_s,
            watched_s=history.t_s - history.start_s,
            recent_signal_s=history.signal_s(RECENT_S),
            under_normal_s=int(np.count_nonzero((latest > 0) & (latest < LOWEST_NORMAL_BPM))),
            rise_in_hour_bpm=steady_bpm - hour_ago_bpm if steady_bpm and hour_ago_bpm else 0.0,
            baseline_fall_bpm=self._baseline_fall_bpm,
            minute_widths_bpm=minute_widths(self._rate[-JUDGE_S:]),
            longest_deceleration_s=max([findings.deceleration_s, *ended_s]),
            pairing=self.pairing,
            repetitive_concerning_s=self._repetitive_concerning_s,
            concerning_s=self._concerning_s,
            contractions_in_10_min=history.uterus.in_10_min,
            long_contraction_s=history.uterus.long_contraction_s,
        )

    def _time_decelerations(self) -> None:
        findings, t_s = self._findings, self._history.t_s
        pairing = self.pairing = pair(self._history)
        events = [event for event, _ in pairing.decelerations]
        findings.decelerations = len(events)
        # A toco that shows too many humps, or none, must not hide decelerations that are plain to see.
        plain = findings.strain_bpm >= NOTABLE_STRAIN_BPM and len(events) >= LEAST_DECELERATIONS
        repetitive = events if plain else pairing.series(lambda event: True)
        findings.repetitive_decelerations_s = self._repetitive.update(repetitive, t_s)

        some_late = sum(map(is_late_or_prolonged, events)) >= (
            LATE_TO_LAST if findings.repetitive_late_s else LATE_TO_START
        )
        late = pairing.series(lambda event: is_late_or_prolonged(event) or (some_late and is_slow(event)))
        findings.repetitive_late_s = self._late.update(late, t_s)
        findings.repetitive_severe_s = self._severe.update(pairing.series(is_severe), t_s)

        concerning = partial(is_concerning, flat=findings.flat)
        self._repetitive_concerning_s = self._concerning.update(pairing.series(concerning), t_s)
        self._concerning_s = self._any_concerning.update(list(filter(concerning, events)), t_s)

    def _compare_baseline(self) -> None:
        history, findings = self._history, self._findings
        clear = findings.signal_share >= CLEAR_SIGNAL_SHARE
        steady_bpm = float(history.baseline.last(BASELINE_CHANGE_S).min()) if clear else 0.0
        findings.steady_baseline_bpm = round(steady_bpm, 1) or None
        self._baselines.append(findings.baseline_bpm if clear else None)
        findings.baseline_rise_bpm, self._baseline_fall_bpm, self.changes = 0.0, 0.0, []
        if findings.baseline_bpm is None:
            return
        accelerations_per_h, deceleration_share = self.event_features.over_epoch()
        now = Reference(
            history.t_s, findings.baseline_bpm, findings.variability_bpm, accelerations_per_h, deceleration_share
        )
        self.own_reference.add_minute(now, findings)
        if (reference := self.own_reference.reference) and clear:
            findings.baseline_rise_bpm = max(0.0, steady_bpm - reference.baseline_bpm)
            self._baseline_fall_bpm = max(0.0, reference.baseline_bpm - findings.baseline_bpm)
            self.changes = changes_since(reference, now)
