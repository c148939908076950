"""The summary's figures, in words."""

from collections import Counter
from statistics import median

import numpy as np

from ctg_edge.report.subject import Subject
from ctg_edge.state import Priority
from ctg_edge.store.wording import alarm_text, duration

Fact = tuple[str, str]

_OUTCOMES = {"pH": "cord pH", "BDecf": "base deficit", "Apgar1": "Apgar at 1 min", "Apgar5": "Apgar at 5 min"}


def about_recording(subject: Subject) -> list[Fact]:
    recording = subject.recording
    names = {"fhr1": "FHR 1", "fhr2": "FHR 2", "mhr": "maternal rate"}
    shares = {name: np.count_nonzero(recording.signals[key]) / len(recording.toco) for key, name in names.items()}
    contractions = sum(event.kind == "contraction" for event in subject.events)
    priorities = Counter(alarm.priority for alarm in subject.alarms)
    alarms = [f"{priorities[priority]} {priority}" for priority in reversed(Priority) if priorities[priority]]
    most_urgent = max(priorities, key=lambda priority: priority.rank, default=None)
    urgent = [f"{subject.time(a.start_s)} {alarm_text(a)}" for a in subject.alarms if a.priority == most_urgent]
    header = recording.header
    outcome = [f"{name} {header[key]}" for key, name in _OUTCOMES.items() if header.get(key, "NaN") != "NaN"]
    return [
        ("Recorded", subject.span(0, recording.duration_s)),
        ("Length", duration(recording.duration_s)),
        ("Signal present", ", ".join(f"{name} {share:.0%}" for name, share in shares.items() if share) or "none"),
        ("Contractions", f"{contractions} found" if recording.toco.any() else "no toco signal"),
        ("Alarms", f"{', '.join(alarms)} priority" if alarms else "none"),
        *([("Most urgent", "; ".join(urgent))] if urgent else []),
        *([("From the file", ", ".join(outcome))] if outcome else []),
    ]


def about_fetus(subject: Subject, fetus: int) -> list[Fact]:
    minutes = [minute for minute in subject.minutes if minute.fetus == fetus]
    if not minutes:
        return [("Analysis", "none is recorded, so the trace cannot be assessed from this summary")]
    events = [event for event in subject.events if event.fetus == fetus]
    types = Counter(event.type or "untyped" for event in events if event.kind == "deceleration")
    false_s = sum(event.end_s - event.start_s for event in events if event.kind == "false_signal")
    classes = Counter(minute.category for minute in minutes)
    last = minutes[-1]
    return [
        ("Baseline", _spread([minute.baseline for minute in minutes])),
        ("Variability", _spread([minute.variability for minute in minutes])),
        ("Accelerations", str(sum(event.kind == "acceleration" for event in events))),
        ("Decelerations", ", ".join(f"{count} {name}" for name, count in types.most_common()) or "0"),
        ("False signal", f"{duration(false_s)} likely" if false_s else "none found"),
        (f"{last.guideline.upper()} class", ", ".join(f"{name} {count} min" for name, count in classes.most_common())),
        (f"Class at {subject.time(last.t_s)}", f"{last.category}: {'; '.join(last.reasons)}".removesuffix(": ")),
    ]


def _spread(values_bpm: list[float | None]) -> str:
    known = [value for value in values_bpm if value is not None]
    if not known:
        return "cannot assess"
    return f"median {median(known):.0f} bpm (lowest {min(known):.0f}, highest {max(known):.0f})"
