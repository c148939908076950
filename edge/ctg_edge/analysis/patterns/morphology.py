"""Baseline, variability, accelerations and decelerations of one fetus.

Each second the rate is followed against the baseline, for the alarms and the screen. Each minute the recent past is
read again with hindsight, and events that have been over for long enough become final.
"""

import math
from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.history import ACCELERATION, BASELINE, DECELERATION, EPOCH_S, HISTORY_S, History
from ctg_edge.analysis.patterns.baseline import BLOCK_S, Baseline
from ctg_edge.analysis.patterns.course import Course
from ctg_edge.analysis.patterns.crowding import Stretch, crowded_stretches
from ctg_edge.analysis.patterns.deceleration_types import type_of
from ctg_edge.analysis.patterns.detector import Detector, Run
from ctg_edge.analysis.patterns.dips import find_dips
from ctg_edge.analysis.patterns.ledger import LATEST_S, Ledger
from ctg_edge.analysis.patterns.lost_floors import bridge_lost_floors
from ctg_edge.analysis.patterns.under_way import UNSEEN_S, Excursion
from ctg_edge.analysis.patterns.variability import Variability
from ctg_edge.domain.facts import JUDGE_S
from ctg_edge.domain.findings import Event, EventKind, Findings, Reading
from ctg_edge.domain.thresholds import (
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    PATHOLOGICAL_DECELERATION_S,
    PROLONGED_DECELERATION_S,
)
from ctg_edge.domain.trace import SAMPLE_HZ, mean_rate
from ctg_edge.dsp.blocks import block_means

WAIT_S = LATEST_S - 90
"""An event is final at the first review this long after its end, which leaves room for its end to be revised."""
REVISE_S = 15 * 60
LEAST_SIGNAL_S, TRUSTED_SIGNAL_S = 30, 300
"""In EPOCH_S: for any baseline, and for one that a rate in the normal range can be a deceleration from."""
HOLD_S = 120
"""The baseline is held through decelerations longer than this. It holds through shorter ones by itself."""
FINISHED_HELD_MEAN_BPM = 117.0
"""Once they are over, only if they were this low: the others may be a new baseline, between its accelerations."""
RISE_BPM, RISEN_BPM = 10.0, 125.0
"""Above RISEN_BPM, the reference for a deceleration rises by no more than RISE_BPM in EPOCH_S."""


class Patterns:
    name: ClassVar[str] = "patterns"

    def __init__(self, history: History, findings: Findings, models: Models) -> None:
        self.history, self.findings = history, findings
        self.detector = Detector(models.get(self.name))
        self.falling, self._rising = Excursion(-1), Excursion(1)
        self.falling.reference_bpm, self.falling.bound_bpm = LOWEST_NORMAL_BPM, LOW_BASELINE_BPM
        self.rate = np.zeros(HISTORY_S)
        """At 1 Hz, as of the latest review; 0 is missing."""
        self._baseline_bpm = 0.0
        self._baseline = Baseline()
        self._ledger = Ledger(history.events, history.t_s)
        self._variability = Variability(history, findings)
        self._dips: list[Run] = []
        self.course = Course(history, findings, self.falling, self.rate)

    def step(self) -> None:
        history = self.history
        t_s, end = history.t_s, history.fhr.end
        rate = mean_rate(history.fhr.data[end - SAMPLE_HZ : end].tolist())
        if rate:
            self.findings.rate_bpm = rate
        self.falling.step(t_s, rate)
        self._rising.step(t_s, rate)
        now = history.label.end - 1
        history.baseline.data[now] = self._baseline_bpm
        history.label.data[now] = BASELINE if rate else 0
        if t_s % 10 == 0:
            self.findings.signal_share = history.signal_s(JUDGE_S) / JUDGE_S
        self._show_under_way()

    def review(self) -> tuple[Event, ...]:
        """Call it at each whole minute, after `step`. Returns the events that have become final."""
        final = self._reread(WAIT_S)
        self._judge_minute()
        self._show_under_way()
        return final

    def finish(self) -> tuple[Event, ...]:
        return self._reread(0)

    def read(self) -> Reading:
        findings, uterus = self.findings, self.history.uterus
        has_toco = uterus.toco.last(EPOCH_S * SAMPLE_HZ).any()
        span_s = min(EPOCH_S, self.history.t_s - self.history.start_s)
        contractions = sum(event.end_s > uterus.t_s - span_s for event in uterus.contractions)
        return {
            "baseline_bpm": findings.baseline_bpm,
            "variability_bpm": findings.variability_bpm,
            **self.course.event_features.read(),
            "decelerations_per_contraction": self.course.pairing.share(lambda event: True),
            "contractions_per_10min": contractions * 600 / span_s if has_toco and span_s >= JUDGE_S / 2 else None,
            "strain_bpm": findings.strain_bpm,
            "missing": 1 - findings.signal_share,
        }

    def _show_under_way(self) -> None:
        findings, falling = self.findings, self.falling
        findings.acceleration_s = self._rising.lasted_s if self._rising.active else 0
        if falling.confirmed:
            findings.deceleration_s, findings.recovering = falling.lasted_s, falling.back
            findings.deceleration_depth_bpm, findings.deceleration_rate_bpm = falling.depth_bpm, falling.rate_bpm
            self._show(falling)
        else:
            findings.deceleration_s, findings.recovering = 0, False
            findings.deceleration_depth_bpm = findings.deceleration_rate_bpm = 0.0
            if self._rising.confirmed:
                self._show(self._rising)

    def _show(self, excursion: Excursion) -> None:
        """List the event under way as provisional."""
        history, falls = self.history, excursion.sign < 0
        if excursion.end_s < history.t_s - UNSEEN_S:
            return
        kind: EventKind = "deceleration" if falls else "acceleration"
        start_s, end_s = float(excursion.start_s), float(excursion.end_s)
        event = Event(
            kind,
            history.fetus,
            start_s,
            end_s,
            peak_s=float(excursion.peak_s),
            amplitude=round(excursion.peak_bpm, 1),
            type=("prolonged" if excursion.lasted_s > PROLONGED_DECELERATION_S else "variable") if falls else None,
        )
        self._ledger.show(event)
        offset = history.label.end - history.t_s
        first = max(0, offset + excursion.start_s)
        history.label.data[first : offset + excursion.end_s] = DECELERATION if falls else ACCELERATION

    def _reread(self, wait_s: int) -> tuple[Event, ...]:
        history, rate = self.history, self.rate
        block_means(history.fhr.last(HISTORY_S * SAMPLE_HZ), SAMPLE_HZ, rate)
        self._revise_baseline()
        bridge_lost_floors(rate, history.baseline.last(HISTORY_S))
        # A deceleration that was followed for this long is one event, even if it touched the baseline.
        whole = self._decelerations_over(PATHOLOGICAL_DECELERATION_S, PATHOLOGICAL_DECELERATION_S)
        judged = self.detector.detect(rate, history.baseline.last(HISTORY_S), self._baseline, whole, history.t_s)
        self._dips = find_dips(rate[-EPOCH_S:], history.baseline.last(EPOCH_S), history.t_s)
        final = self._ledger.revise(self._events(judged), history.t_s, wait_s)

        origin_s = history.t_s - HISTORY_S
        label = history.label.last(HISTORY_S)
        label[:] = rate > 0
        for event in history.events:
            if event.end_s > origin_s:
                span = slice(max(0, int(event.start_s - origin_s)), int(event.end_s - origin_s))
                label[span] = DECELERATION if event.type else ACCELERATION
        return final

    def _decelerations_over(self, ended_s: int, under_way_s: int, under_bpm: float = math.inf) -> list[slice]:
        """Where in the history the live decelerations lie that lasted, or have lasted so far, longer than this."""
        falling = self.falling
        spans = [
            (span.start_s, span.end_s) for span in falling.past if span.lasted_s > ended_s and span.mean_bpm < under_bpm
        ]
        if falling.confirmed and falling.lasted_s > under_way_s:
            spans.append((falling.start_s, falling.end_s))
        return self._in_history(spans)

    def _in_history(self, stretches: Iterable[Stretch]) -> list[slice]:
        origin_s = self.history.t_s - HISTORY_S
        places = [(int(start_s - origin_s), int(end_s - origin_s)) for start_s, end_s in stretches]
        return [slice(max(0, start), end) for start, end in places if end > 0]

    def _revise_baseline(self) -> None:
        history, findings, falling = self.history, self.findings, self.falling
        crowded = crowded_stretches(self.rate, history.t_s, falling.past, history.uterus.contractions)
        self._baseline.estimate(
            self.rate, self._decelerations_over(HOLD_S, 0, FINISHED_HELD_MEAN_BPM), self._in_history(crowded)
        )
        baseline = history.baseline.last(HISTORY_S)
        revised_s = min(REVISE_S, history.t_s - history.start_s)
        baseline[HISTORY_S - revised_s :] = self._baseline.level.repeat(BLOCK_S)[HISTORY_S - revised_s :]

        signal_s = history.signal_s(EPOCH_S)
        level = baseline.item(-1) if signal_s >= LEAST_SIGNAL_S else 0.0
        if falling.confirmed and level < LOW_BASELINE_BPM and falling.bound_bpm:
            # The case began in a bradycardia, which may yet prove to be a deceleration.
            level = 0.0
        self._baseline_bpm = self._rising.reference_bpm = level
        findings.baseline_bpm = round(level, 1) if level and findings.signal_share else None
        if not level:
            falling.reference_bpm, falling.bound_bpm = LOWEST_NORMAL_BPM, LOW_BASELINE_BPM
            return
        # A level that was reached lately may be a run of accelerations, and the fall from it only the way back.
        earlier = min(baseline.item(-JUDGE_S) or level, baseline.item(-EPOCH_S) or level)
        falling.reference_bpm = min(level, max(RISEN_BPM, earlier + RISE_BPM))
        falling.bound_bpm = 0.0 if signal_s >= TRUSTED_SIGNAL_S else LOWEST_NORMAL_BPM

    def _events(self, judged: list[tuple[Run, bool]]) -> list[Event]:
        history, events = self.history, []
        runs = [run for run, is_event in judged if is_event]
        shallow = [dip for dip in self._shallow_dips() if not any(_overlap(dip, run) for run in runs)]
        earlier = next((event for event in reversed(history.events) if event.known_s and event.type), None)
        for run in sorted(runs + shallow):
            type_ = None
            if run.sign < 0:
                type_ = type_of(run, history.uterus.contractions, earlier, self.findings.variability_bpm)
            if type_ == "late" or run not in shallow:
                kind: EventKind = "deceleration" if type_ else "acceleration"
                height_bpm = round(run.height_bpm, 1)
                events.append(Event(kind, history.fetus, run.start_s, run.end_s, None, run.peak_s, height_bpm, type_))
                earlier = events[-1] if type_ else earlier
        return events

    def _shallow_dips(self) -> list[Run]:
        """On a flat trace the guidelines count a late dip as a deceleration, though it is under their least depth."""
        if not self.findings.flat:
            return []
        return [dip for dip in self._dips if dip.end_s - dip.start_s <= PROLONGED_DECELERATION_S]

    def _judge_minute(self) -> None:
        history = self.history
        events = [(event.start_s, event.end_s) for event in history.events]
        if self.falling.confirmed and self._baseline_bpm:
            events.append((self.falling.start_s, history.t_s))
        self._variability.judge_minute(self.rate[-EPOCH_S:], events, [(dip.start_s, dip.end_s) for dip in self._dips])

        self.course.judge_minute()


def _overlap(one: Run, other: Run) -> bool:
    return one.start_s < other.end_s and other.start_s < one.end_s
