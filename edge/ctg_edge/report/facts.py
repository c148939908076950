"""The summary's figures, in words."""

from collections import Counter

import numpy as np

from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.findings import Event
from ctg_edge.domain.thresholds import NICHD_PROLONGED_S
from ctg_edge.report.labels import alarm_label
from ctg_edge.report.subject import Subject
from ctg_edge.words import N_
from ctg_edge.words.entries import PRIORITY_WORDS, duration, who_and_where
from ctg_edge.words.summary import Fact

_OUTCOMES = {
    "pH": N_("cord pH"),
    "BDecf": N_("base deficit"),
    "Apgar1": N_("Apgar at 1 min"),
    "Apgar5": N_("Apgar at 5 min"),
}
_NOT_FINAL = N_("The latest decelerations and other events are not counted yet: read the strip.")
_LISTED_DECELERATION_S = NICHD_PROLONGED_S
"""The shortest that any of the guidelines calls prolonged."""


def long_decelerations(subject: Subject) -> list[Event]:
    decelerations = (event for event in subject.events if event.kind == "deceleration")
    return [event for event in decelerations if event.end_s - event.start_s >= _LISTED_DECELERATION_S]


def about_recording(subject: Subject) -> list[Fact]:
    _, recording = subject.translate, subject.recording
    names = {"fhr1": f"{_('FHR')} 1", "fhr2": f"{_('FHR')} 2", "mhr": _("maternal rate")}
    shares = {name: np.count_nonzero(recording.signals[key]) / len(recording.toco) for key, name in names.items()}
    contractions = sum(event.kind == "contraction" for event in subject.events)
    priorities = Counter(alarm.priority for alarm in subject.alarms)
    alarms = [f"{priorities[each]} {_(PRIORITY_WORDS[each])}" for each in reversed(Priority) if priorities[each]]
    most_urgent = max(priorities, key=lambda priority: priority.rank, default=None)
    urgent = [
        f"{subject.time(a.start_s)} {alarm_label(a, subject)}" for a in subject.alarms if a.priority == most_urgent
    ]
    longest = sorted(long_decelerations(subject), key=lambda event: event.start_s - event.end_s)
    header = recording.header
    outcome = [f"{_(name)} {header[key]}" for key, name in _OUTCOMES.items() if header.get(key, "NaN") != "NaN"]
    rows = [
        (_("Patient"), who_and_where(subject.patient, "", _)),
        (_("Recorded"), subject.span(0, recording.duration_s)),
        (_("Length"), duration(recording.duration_s)),
        (_("Signal present"), ", ".join(f"{name} {share:.0%}" for name, share in shares.items() if share) or _("none")),
        (
            _("Contractions"),
            _("{count} found").format(count=contractions) if recording.toco.any() else _("no toco signal"),
        ),
        (_("Alarms"), _("{counts} priority").format(counts=", ".join(alarms)) if alarms else _("none")),
        (_("Most urgent"), "; ".join(urgent)),
        (
            _("Long decelerations"),
            "; ".join(f"{duration(e.end_s - e.start_s)} ({subject.time(e.start_s)})" for e in longest),
        ),
        (_("Not final"), _(_NOT_FINAL) if subject.unfinished_from_s is not None else ""),
        (_("From the file"), ", ".join(outcome)),
    ]
    return [(name, value) for name, value in rows if value]
