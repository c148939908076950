"""Which alarms of one recording came, went or moved between two releases."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ctg_edge.domain.alarm import Alarm

SAME_TROUBLE_S = 300
"""Two alarms of one kind that are no further apart than this are one alarm that has moved."""


class Change(NamedTuple):
    kind: Literal["came", "went", "moved"]
    before: Alarm | None
    after: Alarm | None

    @property
    def alarm(self) -> Alarm:
        alarm = self.after or self.before
        assert alarm
        return alarm


def changes_between(before: Sequence[Alarm], after: Sequence[Alarm], duration_s: int, within_s: int) -> list[Change]:
    """Alarms of one id, priority and fetus are paired, the nearest first. A shift of up to `within_s` is no change."""

    def end_s(alarm: Alarm) -> int:
        return duration_s if alarm.end_s is None else alarm.end_s

    candidates = sorted(
        (abs(old.start_s - new.start_s), old_index, new_index)
        for old_index, old in enumerate(before)
        for new_index, new in enumerate(after)
        if (old.id, old.priority, old.fetus) == (new.id, new.priority, new.fetus)
        and max(old.start_s, new.start_s) - min(end_s(old), end_s(new)) <= SAME_TROUBLE_S
    )
    went, came, changes = dict(enumerate(before)), dict(enumerate(after)), []
    for shift_s, old_index, new_index in candidates:
        if old_index in went and new_index in came:
            old, new = went.pop(old_index), came.pop(new_index)
            if max(shift_s, abs(end_s(old) - end_s(new))) > within_s:
                changes.append(Change("moved", old, new))
    changes += [Change("went", old, None) for old in went.values()] + [
        Change("came", None, new) for new in came.values()
    ]
    return sorted(changes, key=lambda change: change.alarm.start_s)
