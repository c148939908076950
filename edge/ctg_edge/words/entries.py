"""A case's entries and times in words, for listings, exports and reports."""

import re
from datetime import datetime

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event
from ctg_edge.domain.state import Patient, Remark
from ctg_edge.words import N_, Translate, in_english

PROTOTYPE = N_(
    "Research prototype, not a certified medical device. An adjunct to the monitor and to clinical judgement."
)
UNCONFIRMED = N_("Nobody confirmed whose trace this is")

PRIORITY_WORDS = {Priority.HIGH: N_("high"), Priority.MEDIUM: N_("medium"), Priority.LOW: N_("low")}
REMARK_WORDS = {
    "marker": N_("Marker"),
    "note": N_("Note"),
    "maternal": N_("Maternal"),
    "monitor": N_("Monitor"),
    "action": N_("Action"),
    "setup": N_("Setup"),
}
EVENT_WORDS = {
    "acceleration": N_("Acceleration"),
    "deceleration": N_("Deceleration"),
    "contraction": N_("Contraction"),
    "false_signal": N_("False signal"),
    "early": N_("Early deceleration"),
    "variable": N_("Variable deceleration"),
    "late": N_("Late deceleration"),
    "prolonged": N_("Prolonged deceleration"),
}
"""By an event's type if it has one, else by its kind."""
TYPE_WORDS = {"early": N_("early"), "variable": N_("variable"), "late": N_("late"), "prolonged": N_("prolonged")}
_READING_WORDS = re.compile("|".join((N_("BP"), N_("SpO2"), N_("Temperature"), N_("pulse"))))
CLASS_WORDS = {
    "normal": N_("normal"),
    "suspicious": N_("suspicious"),
    "pathological": N_("pathological"),
    "cannot assess": N_("cannot assess"),
}


def one_line(text: str) -> str:
    """Text from outside, without the control characters that a terminal or a file format would act on."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def describe(entry: Event | Alarm | Remark, _: Translate = in_english) -> str:
    """It always begins with a word of ours, so that no spreadsheet takes outside text for a formula."""
    if isinstance(entry, Remark):
        kind = _(REMARK_WORDS[entry.kind])
        return one_line(f"{kind}: {remark_text(entry, _)}" if entry.text else kind)
    fetus = f", {fetus_name(entry.fetus, _)}" if entry.fetus else ""
    if isinstance(entry, Alarm):
        kind = _("Alarm, {priority} priority").format(priority=_(PRIORITY_WORDS[entry.priority]))
        return one_line(f"{kind}{fetus}: {alarm_text(entry)}")
    return _(EVENT_WORDS[entry.type or entry.kind]) + fetus


def remark_text(remark: Remark, _: Translate) -> str:
    """The mother's readings are stored in the link's English. Every other remark is as it was typed or worded."""
    return _READING_WORDS.sub(lambda word: _(word[0]), remark.text) if remark.kind == "maternal" else remark.text


def fetus_name(fetus: int, _: Translate) -> str:
    return _("fetus {number}").format(number=fetus)


def class_name(category: str, _: Translate) -> str:
    """NICHD's categories are numerals, and the same in every language."""
    return _(CLASS_WORDS[category]) if category in CLASS_WORDS else category


def who_and_where(patient: Patient, bed: str, _: Translate = in_english) -> str:
    weeks = _("{weeks} weeks").format(weeks=_gestation(patient.gestation_weeks)) if patient.gestation_weeks else ""
    return " · ".join(filter(None, map(one_line, (patient.name, patient.identifier, weeks, bed))))


def _gestation(weeks: float) -> str:
    """As midwives write it: 39.57 weeks is "39+4"."""
    days = weeks % 1 * 7
    return f"{int(weeks)}+{round(days)}" if days and abs(days - round(days)) < 0.05 else f"{weeks:g}"


def alarm_text(alarm: Alarm) -> str:
    return alarm.text or alarm.id.replace("_", " ").capitalize()


def duration(length_s: float) -> str:
    hours, minutes = divmod(int(length_s) // 60, 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min {int(length_s) % 60:02} s" if minutes else f"{int(length_s)} s"


def elapsed(t_s: float) -> str:
    """As h:mm:ss."""
    minutes, seconds = divmod(abs(int(t_s)), 60)
    return f"{'-' if t_s <= -1 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def local_time(unix: float) -> datetime:
    return datetime.fromtimestamp(unix).astimezone()
