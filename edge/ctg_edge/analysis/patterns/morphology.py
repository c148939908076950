"""Baseline, variability, accelerations and decelerations of one fetus.

Each second the rate is followed against the baseline, for the alarms and the screen. Each minute the recent past is
read again with hindsight, and events that have been over for long enough become final.
"""

import math
from collections import deque
from statistics import median
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.history import ACCELERATION, BASELINE, DECELERATION, HISTORY_S, MEASURED, History
from ctg_edge.analysis.patterns.baseline import BLOCK_S, Baseline
from ctg_edge.analysis.patterns.deceleration_types import type_of
from ctg_edge.analysis.patterns.detector import Detector, Run
from ctg_edge.analysis.patterns.event_features import EventFeatures
from ctg_edge.analysis.patterns.ledger import LATEST_S, Ledger
from ctg_edge.analysis.patterns.oscillation import SINE_S, are_saltatory, band_widths, is_sinusoidal, minute_widths
from ctg_edge.analysis.patterns.repetition import Series, pair
from ctg_edge.analysis.patterns.spells import Spell
from ctg_edge.analysis.patterns.under_way import UNSEEN_S, Excursion
from ctg_edge.domain.facts import JUDGE_S, RECENT_S, Facts, Pairing
from ctg_edge.domain.findings import Event, EventKind, Findings, Reading
from ctg_edge.domain.thresholds import (
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    PATHOLOGICAL_DECELERATION_S,
    PROLONGED_DECELERATION_S,
    REDUCED_VARIABILITY_BPM,
)
from ctg_edge.domain.trace import SAMPLE_HZ, mean_rate
from ctg_edge.dsp.blocks import block_means

WAIT_S = LATEST_S - 90
"""An event is final at the first review this long after its end, which leaves room for its end to be revised."""
REVISE_S = 15 * 60
LOOK_BACK_S = 20 * 60
LEAST_SIGNAL_S, TRUSTED_SIGNAL_S = 30, 300
"""In LOOK_BACK_S: for any baseline, and for one that a rate in the normal range can be a deceleration from."""
HOLD_S = 120
"""The baseline is held through decelerations longer than this. It holds through shorter ones by itself."""
HOLD_UNDER_BPM = 117.0
"""Once they are over, only if they were this low: the others may be a new baseline, between its accelerations."""
RISE_BPM, RISEN_BPM = 10.0, 125.0
"""Above RISEN_BPM, the reference for a deceleration rises by no more than RISE_BPM in LOOK_BACK_S."""
SKIRT_S = 10
"""So much on either side of an event is left out of the variability."""
LEAST_MINUTES = 3
"""With fewer minutes of baseline in JUDGE_S, the variability is looked for further back."""
SHALLOW_BPM = 10.0


class Patterns:
    name: ClassVar[str] = "patterns"

    def __init__(self, history: History, findings: Findings, models: Models) -> None:
        self.history, self.findings = history, findings
        self.detector = Detector(models.get(self.name))
        self.falling, self._rising = Excursion(-1), Excursion(1)
        self.falling.reference_bpm, self.falling.bound_bpm = LOWEST_NORMAL_BPM, LOW_BASELINE_BPM
        self.pairing = Pairing(0, [])
        self.rate = np.zeros(HISTORY_S)
        """At 1 Hz, as of the latest review; 0 is missing."""
        self._baseline_bpm = 0.0
        self._baseline = Baseline()
        self._ledger = Ledger(history.events, history.t_s)
        self._event_features = EventFeatures(history)
        self._reduced, self._increased, self._sinusoidal = Spell(), Spell(), Spell()
        self._sine_votes: deque[bool | None] = deque(maxlen=JUDGE_S // 60)
        self._repetitive = Series(lambda event: True)
        self._late = Series(lambda event: event.type in ("late", "prolonged"))

    def step(self) -> None:
        history = self.history
        t_s, end = history.t_s, history.fhr.end
        rate = mean_rate(history.fhr.data[end - SAMPLE_HZ : end].tolist())
        self.falling.step(t_s, rate)
        self._rising.step(t_s, rate)
        now = history.label.end - 1
        history.baseline.data[now] = self._baseline_bpm
        history.label.data[now] = BASELINE if rate else 0
        if t_s % 10 == 0:
            self.findings.signal_share = self.signal_s(JUDGE_S) / JUDGE_S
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
        has_toco = uterus.toco.last(LOOK_BACK_S * SAMPLE_HZ).any()
        span_s = min(LOOK_BACK_S, self.history.t_s - self.history.start_s)
        contractions = sum(event.end_s > uterus.t_s - span_s for event in uterus.contractions)
        return {
            "baseline_bpm": findings.baseline_bpm,
            "variability_bpm": findings.variability_bpm,
            **self._event_features.read(),
            "decelerations_per_contraction": self.pairing.share(lambda event: True),
            "contractions_per_10min": contractions * 600 / span_s if has_toco and span_s >= JUDGE_S / 2 else None,
            "missing": 1 - findings.signal_share,
        }

    def facts(self) -> Facts:
        """Call it after `review`."""
        findings, t_s = self.findings, self.history.t_s
        ended_s = [span.lasted_s for span in self.falling.past if span.end_s > t_s - JUDGE_S]
        latest = self.rate[-PATHOLOGICAL_DECELERATION_S:]
        return Facts(
            t_s=t_s,
            watched_s=t_s - self.history.start_s,
            signal_share=findings.signal_share,
            recent_signal_s=self.signal_s(RECENT_S),
            baseline_bpm=findings.baseline_bpm,
            under_normal_s=int(np.count_nonzero((latest > 0) & (latest < LOWEST_NORMAL_BPM))),
            variability_bpm=findings.variability_bpm,
            reduced_variability_s=findings.reduced_variability_s,
            increased_variability_s=findings.increased_variability_s,
            sinusoidal_s=findings.sinusoidal_s,
            minute_widths_bpm=minute_widths(self.rate[-JUDGE_S:]),
            deceleration_s=findings.deceleration_s,
            deceleration_rate_bpm=self.falling.rate_bpm if findings.deceleration_s else None,
            longest_deceleration_s=max([findings.deceleration_s, *ended_s]),
            pairing=self.pairing,
            repetitive_decelerations_s=findings.repetitive_decelerations_s,
            repetitive_late_s=findings.repetitive_late_s,
        )

    def signal_s(self, back_s: int) -> int:
        """How many of the last `back_s` seconds have a measured rate."""
        return int(np.count_nonzero(self._measured(back_s)))

    def _measured(self, back_s: int) -> NDArray[np.uint32]:
        """Not 0 for each second with a measured sample. A second's four states are read as one word."""
        return self.history.state.last(back_s * SAMPLE_HZ).view(np.uint32) & np.uint32(MEASURED * 0x01010101)

    def _show_under_way(self) -> None:
        findings, falling = self.findings, self.falling
        if falling.confirmed:
            findings.deceleration_s, findings.deceleration_depth_bpm = falling.lasted_s, falling.depth_bpm
            self._show(falling)
        else:
            findings.deceleration_s, findings.deceleration_depth_bpm = 0, 0.0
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
        # A deceleration that was followed for this long is one event, even if it touched the baseline.
        whole = self._decelerations_over(PATHOLOGICAL_DECELERATION_S, PATHOLOGICAL_DECELERATION_S)
        judged = self.detector.detect(rate, history.baseline.last(HISTORY_S), self._baseline, whole, history.t_s)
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
        falling, origin_s = self.falling, self.history.t_s - HISTORY_S
        spans = [
            (span.start_s, span.end_s) for span in falling.past if span.lasted_s > ended_s and span.mean_bpm < under_bpm
        ]
        if falling.confirmed and falling.lasted_s > under_way_s:
            spans.append((falling.start_s, falling.end_s))
        return [slice(max(0, start_s - origin_s), end_s - origin_s) for start_s, end_s in spans if end_s > origin_s]

    def _revise_baseline(self) -> None:
        history, findings, falling = self.history, self.findings, self.falling
        self._baseline.estimate(self.rate, self._decelerations_over(HOLD_S, 0, HOLD_UNDER_BPM))
        baseline = history.baseline.last(HISTORY_S)
        revised_s = min(REVISE_S, history.t_s - history.start_s)
        baseline[HISTORY_S - revised_s :] = self._baseline.level.repeat(BLOCK_S)[HISTORY_S - revised_s :]

        signal_s = self.signal_s(LOOK_BACK_S)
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
        earlier = min(baseline.item(-JUDGE_S) or level, baseline.item(-LOOK_BACK_S) or level)
        falling.reference_bpm = min(level, max(RISEN_BPM, earlier + RISE_BPM))
        falling.bound_bpm = 0.0 if signal_s >= TRUSTED_SIGNAL_S else LOWEST_NORMAL_BPM

    def _events(self, judged: list[tuple[Run, bool]]) -> list[Event]:
        history, events = self.history, []
        earlier = next((event for event in reversed(history.events) if event.known_s and event.type), None)
        for run, is_event in judged:
            # FIGO counts a shallow late deceleration where the variability is reduced.
            shallow = run.sign < 0 and run.height_bpm >= SHALLOW_BPM and self.findings.reduced_variability_s
            if not (is_event or shallow):
                continue
            type_ = type_of(run, history.uterus.contractions, earlier) if run.sign < 0 else None
            if is_event or type_ == "late":
                kind: EventKind = "deceleration" if type_ else "acceleration"
                height_bpm = round(run.height_bpm, 1)
                events.append(Event(kind, history.fetus, run.start_s, run.end_s, None, run.peak_s, height_bpm, type_))
                earlier = events[-1] if type_ else earlier
        return events

    def _judge_minute(self) -> None:
        history, findings = self.history, self.findings
        origin_s = history.t_s - LOOK_BACK_S
        quiet = self.rate[-LOOK_BACK_S:] * (self._measured(LOOK_BACK_S) > 0)
        spans = [(event.start_s, event.end_s) for event in history.events if event.end_s > origin_s]
        if self.falling.confirmed and self._baseline_bpm:
            spans.append((self.falling.start_s, history.t_s))
        for start_s, end_s in spans:
            quiet[max(0, int(start_s - origin_s) - SKIRT_S) : int(end_s - origin_s) + SKIRT_S] = 0
        samples = history.fhr.last(LOOK_BACK_S * SAMPLE_HZ) * (history.state.last(LOOK_BACK_S * SAMPLE_HZ) == MEASURED)
        widths = band_widths(quiet, samples)
        judged = [width for width in widths[-JUDGE_S // 60 :] if width is not None]
        if len(judged) < LEAST_MINUTES:
            judged = [width for width in widths if width is not None][-LEAST_MINUTES:]
        findings.variability_bpm = round(median(judged), 1) if judged and findings.signal_share else None

        signal = self.signal_s(60) > 0
        reduced = [None if width is None else width < REDUCED_VARIABILITY_BPM for width in widths]
        findings.reduced_variability_s = self._reduced.update(reduced, signal)
        findings.increased_variability_s = self._increased.update(are_saltatory(quiet[-JUDGE_S:]), signal)
        measured = history.state.last(SINE_S * SAMPLE_HZ) == MEASURED
        self._sine_votes.append(is_sinusoidal(history.fhr.last(SINE_S * SAMPLE_HZ), measured.astype(np.float64)))
        findings.sinusoidal_s = self._sinusoidal.update(self._sine_votes, signal)

        self.pairing = pair(history)
        findings.repetitive_decelerations_s = self._repetitive.update(self.pairing, history.t_s)
        findings.repetitive_late_s = self._late.update(self.pairing, history.t_s)
        self._event_features.add_minute(self.rate, findings.baseline_bpm)
