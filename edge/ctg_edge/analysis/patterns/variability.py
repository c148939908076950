"""Variability as a clinician reads it: the band of the baseline, between the dips, and without the Doppler's jitter."""

from collections import deque
from collections.abc import Iterable, Sequence
from statistics import median

import numpy as np

from ctg_edge.analysis.history import EPOCH_S, MEASURED, History
from ctg_edge.analysis.patterns.crowding import Stretch
from ctg_edge.analysis.patterns.oscillation import SINE_S, are_saltatory, is_sinusoidal, widths_without_jitter
from ctg_edge.analysis.patterns.spells import LONGEST_S, Spell
from ctg_edge.domain.facts import JUDGE_S
from ctg_edge.domain.findings import Findings
from ctg_edge.domain.thresholds import REACTIVE_ACCELERATIONS, REDUCED_VARIABILITY_BPM
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.jit import Floats

SKIRT_S = 10
"""So much on either side of an event or a dip is left out too."""
LEAST_MINUTES = 3
"""With fewer minutes of baseline in JUDGE_S, the variability is looked for further back."""
CYCLE_S = 8 * 60
"""Variability that returns for less than this, as it does around a deceleration, is not a fetus waking."""
SHOULDER_S = 60
"""An acceleration this near a deceleration or a dip is its shoulder or overshoot, and does not reassure."""


class Variability:
    """Sets the variability in `Findings`, and how long it has been reduced, increased or sinusoidal."""

    def __init__(self, history: History, findings: Findings) -> None:
        self._history, self._findings = history, findings
        self._reduced, self._increased, self._sinusoidal = Spell(CYCLE_S), Spell(), Spell()
        self._reactive_at_s: int | None = None
        self._sine_votes: deque[bool | None] = deque(maxlen=JUDGE_S // 60)

    def judge_minute(self, rate: Floats, events: Iterable[Stretch], dips: Sequence[Stretch]) -> None:
        """`rate` is the last EPOCH_S at 1 Hz."""
        history, findings = self._history, self._findings
        measured = history.state.last(EPOCH_S * SAMPLE_HZ) == MEASURED
        samples = history.fhr.last(EPOCH_S * SAMPLE_HZ) * measured
        level = rate * (measured.view(np.uint32) > 0)  # A second's four flags are read as one word.
        signal = bool(measured[-60 * SAMPLE_HZ :].any())

        self._leave_out(events, level)
        findings.increased_variability_s = self._increased.update(are_saltatory(level[-JUDGE_S:]), signal)

        self._leave_out(dips, level)
        widths = widths_without_jitter(level, samples)
        judged = [width for width in widths[-JUDGE_S // 60 :] if width is not None]
        if len(judged) < LEAST_MINUTES:
            judged = [width for width in widths if width is not None][-LEAST_MINUTES:]
        findings.variability_bpm = round(median(judged), 1) if judged and findings.signal_share else None
        reduced = [None if width is None else width < REDUCED_VARIABILITY_BPM for width in widths]
        self._note_reactivity(dips)
        findings.reduced_variability_s = min(self._reduced.update(reduced, signal), self._unreactive_s())

        latest = slice(-SINE_S * SAMPLE_HZ, None)
        self._sine_votes.append(is_sinusoidal(samples[latest], measured[latest].astype(np.float64)))
        findings.sinusoidal_s = self._sinusoidal.update(self._sine_votes, signal)

    def _note_reactivity(self, dips: Sequence[Stretch]) -> None:
        history = self._history
        recent = [event for event in history.events if event.end_s > history.t_s - EPOCH_S - SHOULDER_S]
        decelerations = [(event.start_s, event.end_s) for event in recent if event.type]
        falls = [(start_s - SHOULDER_S, end_s + SHOULDER_S) for start_s, end_s in (*decelerations, *dips)]
        rises_s = [
            event.end_s
            for event in recent
            if not event.type and not any(start_s < event.end_s and event.start_s < end_s for start_s, end_s in falls)
        ]
        self._findings.reactive = len(rises_s) >= REACTIVE_ACCELERATIONS
        if self._findings.reactive:
            self._reactive_at_s = int(rises_s[-1])

    def _unreactive_s(self) -> int:
        """No spell of reduced variability is older than this: a fetus that accelerates is not flat."""
        return LONGEST_S if self._reactive_at_s is None else self._history.t_s - self._reactive_at_s

    def _leave_out(self, spans: Iterable[Stretch], level: Floats) -> None:
        origin_s = self._history.t_s - len(level)
        for start_s, end_s in spans:
            if end_s > origin_s:
                level[max(0, int(start_s - origin_s) - SKIRT_S) : int(end_s - origin_s) + SKIRT_S] = 0
