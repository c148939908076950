"""The summary's figures, in words."""

from collections import Counter

import numpy as np

from ctg_edge.domain.alarm import Priority
from ctg_edge.report.subject import Subject
from ctg_edge.words.entries import alarm_text, duration
from ctg_edge.words.summary import Fact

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
