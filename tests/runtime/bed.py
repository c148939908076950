"""What the tests of a bed play, and what they ask of its record."""

from ctg_edge.domain.trace import Second
from ctg_edge.offline import analyze
from soak.simulated import models
from tests.traces import recording, steady

BLANK = Second()


def seconds(*signals, **named):
    return list(recording(*signals, **named).seconds())


def at(bpm, length_s):
    return seconds(steady(length_s, bpm, 2.0))


def alarms(state):
    return [(alarm.id, alarm.priority) for alarm in state.alarms]


def notes(box, case):
    return [(remark.t_s, remark.text) for remark in box.reader.remarks(case.id) if remark.kind in ("note", "marker")]


def analysed(box, case):
    return analyze(box.reader.recording(case.id), box.settings, models())
