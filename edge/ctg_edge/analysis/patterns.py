"""Baseline, variability, accelerations and decelerations of one fetus."""

from typing import ClassVar

import numpy as np

from ctg_edge.analysis.baseline import estimate_baseline
from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.history import ACCELERATION, BASELINE, DECELERATION, HISTORY_S, History
from ctg_edge.analysis.ledger import Ledger
from ctg_edge.dsp.blocks import block_means
from ctg_edge.dsp.excursions import find_excursions
from ctg_edge.findings import DecelerationType, Event, Findings, Reading
from ctg_edge.trace import SAMPLE_HZ


class Patterns:
    name: ClassVar[str] = "patterns"

    def __init__(self, history: History, findings: Findings, models: Models) -> None:
        self.history, self.findings = history, findings
        self._ledger = Ledger(history.events, history.t_s)
        self._rate = np.zeros(HISTORY_S)
        self._found = np.zeros((128, 3), np.int64)

    def step(self) -> tuple[Event, ...]:
        history, findings = self.history, self.findings
        rate = history.fhr.data.item(history.fhr.end - 1)
        baseline = findings.baseline_bpm or 0.0
        history.baseline.data[history.baseline.end - 1] = baseline
        if rate:
            depth = max(baseline, 110) - rate
            down = depth > (10 if findings.deceleration_s else 15)
            history.label.data[history.label.end - 1] = DECELERATION if down else BASELINE
            findings.deceleration_s = findings.deceleration_s + 1 if down else 0
            findings.deceleration_depth_bpm = depth if down else 0.0
        return () if history.t_s % 60 else self._review(530)

    def finish(self) -> tuple[Event, ...]:
        return self._review(0)

    def read(self) -> Reading:
        findings = self.findings
        return {
            "baseline_bpm": findings.baseline_bpm,
            "variability_bpm": findings.variability_bpm,
            "missing": 1 - findings.signal_share,
        }

    def _review(self, wait_s: int) -> tuple[Event, ...]:
        history, findings, rate = self.history, self.findings, self._rate
        origin_s = history.t_s - HISTORY_S
        block_means(history.fhr.last(HISTORY_S * SAMPLE_HZ), SAMPLE_HZ, rate)
        baseline = history.baseline.last(HISTORY_S)
        baseline[-600:] = estimate_baseline(rate)[-600:]
        findings.baseline_bpm = round(float(baseline[-1]), 1) or None
        findings.signal_share = np.count_nonzero(rate[-600:]) / 600
        found = []
        for sign in (1.0, -1.0):
            count = find_excursions(rate, baseline, sign, 0, 3.0, 15.0, 30, self._found)
            for start, peak, end in self._found[:count].tolist():
                if end - start >= 20:
                    type_: DecelerationType | None = "prolonged" if end - start > 180 else "variable"
                    found.append(
                        Event(
                            "acceleration" if sign > 0 else "deceleration",
                            history.fetus,
                            float(origin_s + start),
                            float(origin_s + end),
                            peak_s=float(origin_s + peak),
                            amplitude=round(float(abs(rate[peak] - baseline[peak])), 1),
                            type=None if sign > 0 else type_,
                        )
                    )
        final = self._ledger.revise(sorted(found, key=lambda event: event.start_s), history.t_s, wait_s)
        label = history.label.last(HISTORY_S)
        label[:] = rate > 0
        for event in history.events:
            span = slice(max(0, int(event.start_s - origin_s)), max(0, int(event.end_s - origin_s)))
            label[span] = ACCELERATION if event.kind == "acceleration" else DECELERATION
        quiet = [m[m > 0] for m in (rate * (label == BASELINE))[-600:].reshape(10, 60)]
        widths = [float(np.ptp(m)) for m in quiet if len(m) >= 30]
        findings.variability_bpm = round(float(np.median(widths)), 1) if widths else None
        return final
