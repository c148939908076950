"""What a midwife would hear and see through whole labours: alarms an hour, and how steady the class is."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.findings import Minute
from ctg_edge.domain.result import Result
from ctg_edge.words.signs import SIGN_WORDS


def labour_figures(results: Sequence[Result]) -> dict[str, Any]:
    """Every alarm entry counts, technical ones and the forest's too. The class is the first fetus's."""
    hours = sum(result.duration_s for result in results) / 3600
    alarms = [alarm for result in results for alarm in result.alarms]
    labours = [[minute for minute in result.minutes if minute.fetus == 1] for result in results]
    assessed = [[minute for minute in minutes if minute.category != "cannot assess"] for minutes in labours]
    onsets = [
        now for minutes in labours for then, now in pairwise(minutes) if now.grade == "pathological" != then.grade
    ]
    classes = Counter(minute.category for minutes in labours for minute in minutes)

    def an_hour(count: int) -> float:
        return round(count / hours, 2)

    return {
        "labours": len(results),
        "hours": round(hours, 1),
        "alarms_an_hour": an_hour(len(alarms)),
        "medium_and_high_an_hour": an_hour(sum(alarm.priority is not Priority.LOW for alarm in alarms)),
        "class_changes_an_hour": an_hour(sum(map(_changes, assessed))),
        "with_cannot_assess_an_hour": an_hour(sum(map(_changes, labours))),
        "turns_pathological_an_hour": an_hour(len(onsets)),
        "by_one_late_deceleration_an_hour": an_hour(
            sum(SIGN_WORDS["late_deceleration"] in onset.reasons for onset in onsets)
        ),
        "share_of_time": {name: round(count / classes.total(), 2) for name, count in classes.most_common()},
        "by_alarm_an_hour": {
            name: an_hour(count)
            for name, count in Counter(f"{alarm.id} {alarm.priority}" for alarm in alarms).most_common()
        },
    }


def _changes(minutes: Sequence[Minute]) -> int:
    return sum(then.category != now.category for then, now in pairwise(minutes))
