"""A case's entries and times in words, for listings, exports and reports."""

from datetime import datetime

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event
from ctg_edge.domain.state import Remark

PROTOTYPE = "Research prototype, not a certified medical device. An adjunct to the monitor and to clinical judgement."


def one_line(text: str) -> str:
    """Text from outside, without the control characters that a terminal or a file format would act on."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def describe(entry: Event | Alarm | Remark) -> str:
    """It always begins with a word of ours, so that no spreadsheet takes outside text for a formula."""
    if isinstance(entry, Remark):
        return one_line(f"{entry.kind.capitalize()}: {entry.text}" if entry.text else entry.kind.capitalize())
    fetus = f", fetus {entry.fetus}" if entry.fetus else ""
    if isinstance(entry, Alarm):
        return one_line(f"Alarm, {entry.priority} priority{fetus}: {alarm_text(entry)}")
    return f"{entry.type or ''} {entry.kind.replace('_', ' ')}{fetus}".strip().capitalize()


def alarm_text(alarm: Alarm) -> str:
    return alarm.text or alarm.id.replace("_", " ").capitalize()


def duration(length_s: float) -> str:
    hours, minutes = divmod(int(length_s) // 60, 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min {int(length_s) % 60:02} s" if minutes else f"{int(length_s)} s"


def elapsed(t_s: float) -> str:
    """As h:mm:ss."""
    minutes, seconds = divmod(int(t_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def local_time(unix: float) -> datetime:
    return datetime.fromtimestamp(unix).astimezone()
