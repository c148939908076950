"""CTG paper: its scales, and the sheets of it that a recording fills."""

from dataclasses import dataclass

from reportlab.lib.units import cm

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.report.subject import Subject

WIDTH_CM = 25
"""Fits across both A4 and Letter."""
TOCO_HEIGHT: float = 4 * cm
TOCO_RANGE = 100


@dataclass(frozen=True)
class Paper:
    low_bpm: int
    high_bpm: int
    bpm_per_cm: int
    cm_per_min: int

    @property
    def rate_height(self) -> float:
        return float((self.high_bpm - self.low_bpm) / self.bpm_per_cm * cm)

    @property
    def sheet_s(self) -> int:
        return WIDTH_CM // self.cm_per_min * 60

    @property
    def width(self) -> float:
        return float(self.sheet_s / 60 * self.cm_per_min * cm)


PAPERS = {"european": Paper(50, 210, 20, 1), "us": Paper(30, 240, 30, 3)}


def sheet_starts_s(subject: Subject, paper: Paper) -> list[int]:
    """Where each sheet begins. One with no sample on it is left out, as a monitor may be off for days."""
    recording = subject.recording
    starts_s = range(subject.origin_s, recording.duration_s, paper.sheet_s)
    signals = recording.signals.values()
    return [
        start_s
        for start_s in starts_s
        if any(signal[max(start_s, 0) * SAMPLE_HZ : (start_s + paper.sheet_s) * SAMPLE_HZ].any() for signal in signals)
    ] or [subject.origin_s]
