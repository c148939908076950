"""The rows of an observation message: a minute of trace, or something noted at a moment."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Remark, State
from ctg_edge.domain.trace import SAMPLE_HZ, Second, TocoSource
from ctg_edge.uplink import codes
from ctg_edge.uplink.hl7.encoding import Row, decimal

MINUTE_S = 60
TOCO_PLACE, MOTHER_PLACE, NOTES_PLACE = "1.2.1", "1.3.1", "1.4.1"

_VITALS = {
    "systolic_mmhg": (codes.SYSTOLIC, "1.3.2.1", codes.MMHG),
    "diastolic_mmhg": (codes.DIASTOLIC, "1.3.2.2", codes.MMHG),
    "mean_mmhg": (codes.MEAN_PRESSURE, "1.3.2.3", codes.MMHG),
    "cuff_pulse": (codes.CUFF_PULSE, "1.3.2.4", codes.BPM),
    "percent": (codes.SATURATION, "1.3.3.1", codes.PERCENT),
    "oximeter_pulse": (codes.OXIMETER_PULSE, "1.3.3.2", codes.BPM),
    "celsius": (codes.TEMPERATURE, "1.3.4.1", codes.CELSIUS),
}
"""By the keys of a maternal remark's data."""


class Observation(NamedTuple):
    from_s: int
    to_s: int
    rows: list[Row]


def fetal_place(number: int) -> str:
    return f"1.1.{number}"


def rate_row(place: str, rate_bpm: float | None, state: State) -> Row:
    value, limits = decimal(rate_bpm) if rate_bpm else "", f"{state.limits.low_bpm}-{state.limits.high_bpm}"
    return Row("NM", codes.FETAL_RATE, place, value, codes.BPM, limits)


@dataclass
class MinuteTally:
    """What has come so far of one minute of trace time."""

    from_s: int
    seconds: dict[int, Second] = field(default_factory=dict)
    assessed: list[Minute] = field(default_factory=list)

    @property
    def has_heart_rate(self) -> bool:
        return any(any(each.fhr1.bpm + each.fhr2.bpm + each.mhr.bpm) for each in self.seconds.values())

    def observation(
        self, state: State, doubted: Container[tuple[int, int]], false_signals: Sequence[Event], end_s: int
    ) -> Observation | None:
        """Nothing from `end_s` on counts, nor a `doubted` second of a channel. An unknown value has no row."""
        seconds = {t_s: second for t_s, second in self.seconds.items() if t_s < end_s}
        if not seconds:
            return None
        rows = []
        for channel in (1, 2):
            fetus = channel if state.twins else 1
            stretches = [event for event in false_signals if event.fetus == fetus]
            rates = [
                rate
                for t_s, second in seconds.items()
                if (t_s, channel) not in doubted and not any(e.start_s <= t_s < e.end_s for e in stretches)
                for rate in (second.fhr1 if channel == 1 else second.fhr2).bpm
                if rate
            ]
            if rates:
                rows.append(rate_row(f"{fetal_place(channel)}.1", fmean(rates), state))
            if rates or channel == fetus:
                share = decimal(100 * len(rates) / (MINUTE_S * SAMPLE_HZ))
                rows.append(Row("NM", codes.SIGNAL_SHARE, f"{fetal_place(channel)}.2", share, codes.PERCENT))
        for minute in self.assessed:
            if minute.t_s <= end_s:
                rows += _assessment_rows(minute)
        if toco := [value for s in seconds.values() if s.toco_source is not TocoSource.NONE for value in s.toco]:
            rows.append(Row("NM", codes.TOCO, f"{TOCO_PLACE}.1", decimal(fmean(toco)), codes.TOCO_UNIT))
        if pulses := [rate for second in seconds.values() for rate in second.mhr.bpm if rate]:
            rows.append(Row("NM", codes.MATERNAL_RATE, f"{MOTHER_PLACE}.1", decimal(fmean(pulses)), codes.BPM))
        rows.sort(key=lambda row: row.place)
        return Observation(self.from_s, max(seconds) + 1, rows)


def _assessment_rows(minute: Minute) -> list[Row]:
    place = fetal_place(minute.fetus)
    measures = ((codes.BASELINE, 3, minute.baseline), (codes.VARIABILITY, 4, minute.variability))
    rows = [Row("NM", code, f"{place}.{n}", decimal(bpm), codes.BPM) for code, n, bpm in measures if bpm is not None]
    return [*rows, Row("ST", codes.CTG_CLASS, f"{place}.5", f"{minute.guideline.upper()} {minute.category}")]


def of_remark(remark: Remark, started_unix: float) -> Observation | None:
    """None for a remark that is only about the box."""
    at_unix, rows = started_unix + remark.t_s, []
    if remark.kind == "maternal":
        pulse = "cuff_pulse" if "systolic_mmhg" in remark.data else "oximeter_pulse"
        values = remark.data | {pulse: remark.data.get("pulse_bpm")}
        for key, (code, place, unit) in _VITALS.items():
            if value := values.get(key):
                rows.append(Row("NM", code, place, decimal(value), unit, at_unix=at_unix))
    elif remark.kind in ("note", "marker"):
        code, metric = (codes.NOTE, 2) if remark.kind == "note" else (codes.MARKER, 3)
        rows.append(Row("TX", code, f"{NOTES_PLACE}.{metric}", remark.text or code.text, at_unix=at_unix))
    return Observation(remark.t_s, remark.t_s, rows) if rows else None
