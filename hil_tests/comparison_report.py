"""A comparison of two releases as one HTML file."""

from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple, Self

import msgspec

from ctg_edge.domain.alarm import Alarm
from ctg_edge.errors import InputError
from ctg_edge.recordings import ReadOptions, read_recording
from hil_tests.changes import Change, changes_between
from hil_tests.page import html_page, html_table
from hil_tests.strip import ALARM_KEY, Bar, key_html, strip_svg

MOST_STRIPS = 100
_KINDS = ("went", "came", "moved")


class Analysed(msgspec.Struct):
    """As much of a line of `analyze --json` as every release has."""

    file: str
    duration_s: int
    alarms: list[Alarm]


class Compared(NamedTuple):
    path: Path
    name: str
    before: Analysed | None
    after: Analysed | None
    changes: list[Change]

    @classmethod
    def of(cls, path: Path, folder: Path, before: Analysed | None, after: Analysed | None, within_s: int) -> Self:
        changes = changes_between(before.alarms, after.alarms, after.duration_s, within_s) if before and after else []
        return cls(path, str(path.relative_to(folder)), before, after, changes)

    @property
    def account(self) -> str:
        """What differs or was not compared, or nothing."""
        if not (self.before and self.after):
            return (
                "only before has a result" if self.before else "only after has a result" if self.after else "not read"
            )
        lengths = self.before.duration_s, self.after.duration_s
        parts = ["read as {} s, then as {} s".format(*lengths)] * (lengths[0] != lengths[1])
        return ", ".join(parts + _counted(self.changes))

    @property
    def differs(self) -> bool:
        return bool(self.account and (self.before or self.after))

    @property
    def gravity(self) -> tuple[int, ...]:
        """A lost alarm is looked at first."""
        return tuple(max((c.alarm.priority.rank for c in self.changes if c.kind == kind), default=0) for kind in _KINDS)


def _counted(changes: Sequence[Change]) -> list[str]:
    counts = Counter(change.kind for change in changes)
    return [f"{counts[kind]} {kind}" for kind in _KINDS if counts[kind]]


def comparison_summary(compared: Sequence[Compared]) -> str:
    read = [each for each in compared if each.before or each.after]
    alarms = ", ".join(_counted([change for each in compared for change in each.changes]))
    summary = f"{sum(each.differs for each in read)} of {len(read)} recordings differ" + (alarms and f": {alarms}")
    return summary + f"; {len(compared) - len(read)} not read by either" * (len(read) < len(compared))


def comparison_html(compared: Sequence[Compared], facts: Mapping[str, str], options: ReadOptions) -> str:
    changed = sorted((each for each in compared if each.changes), key=lambda each: each.gravity, reverse=True)
    counts = Counter((c.alarm.id, c.alarm.priority.value, c.kind) for each in changed for c in each.changes)
    by_alarm = [
        (escape(name), priority, *(str(counts[name, priority, kind]) for kind in _KINDS))
        for name, priority in sorted({key[:2] for key in counts})
    ]
    rows = [(f'<a href="#{escape(each.name)}">{escape(each.name)}</a>', each.account) for each in changed]
    rows += [(escape(each.name), each.account) for each in compared if each.account and not each.changes]
    parts = [
        f"<p>{comparison_summary(compared)}</p>",
        '<p class="note">This shows what changed, not which release is right.</p><h2>What ran</h2>',
        html_table((), ((name, escape(value)) for name, value in facts.items())),
        "<h2>By alarm</h2>" * bool(by_alarm),
        html_table(("Alarm", "Priority", *map(str.capitalize, _KINDS)), by_alarm),
        "<h2>By recording, lost alarms first</h2>" * bool(rows),
        html_table(("Recording", "Alarms"), rows),
        *(_section(each, options if number < MOST_STRIPS else None) for number, each in enumerate(changed)),
    ]
    return html_page("Alarms in two releases", parts)


def _section(compared: Compared, options: ReadOptions | None) -> str:
    """With a strip, if there are `options` to read the recording with."""
    rows = (
        (each.kind, escape(f"{each.alarm.id} ({each.alarm.priority})"), _when(each.before), _when(each.after))
        for each in compared.changes
    )
    name, table = escape(compared.name), html_table(("", "Alarm", "Before", "After"), rows)
    return f'<section id="{name}"><h3>{name}</h3>{_strip(compared, options) if options else ""}{table}</section>'


def _when(alarm: Alarm | None) -> str:
    return f"{alarm.start_s} s to {'the end' if alarm.end_s is None else f'{alarm.end_s} s'}" if alarm else ""


def _strip(compared: Compared, options: ReadOptions) -> str:
    try:
        recording = read_recording(compared.path, options)
    except InputError as error:
        return f'<p class="note">{escape(str(error))}</p>'
    assert compared.before and compared.after
    ids = dict.fromkeys(alarm.id for alarm in compared.before.alarms + compared.after.alarms)
    lanes = {
        f"{alarm_id}, {side}": [Bar.of(alarm, recording.duration_s) for alarm in result.alarms if alarm.id == alarm_id]
        for alarm_id in ids
        for side, result in (("before", compared.before), ("after", compared.after))
    }
    return strip_svg(recording.signals, lanes) + key_html(recording.signals, ALARM_KEY)
