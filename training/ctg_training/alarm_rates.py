"""How often the rule alarms sound, by outcome. The forest's alarm is judged by `ctg-train evaluate`."""

from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import Any

from scipy.stats import binomtest

from ctg_edge.domain.alarm import Priority
from ctg_training.replay import Replay


def alarm_rates(replays: Sequence[Replay], adverse: Sequence[bool]) -> dict[str, Any]:
    """Every entry counts, so an alarm that rises from medium to high counts twice."""
    groups = {
        name: [replay for replay, is_adverse in zip(replays, adverse, strict=True) if is_adverse == wanted]
        for name, wanted in (("adverse", True), ("healthy", False))
    }
    hours = sum(replay.duration_s for replay in groups["healthy"]) / 3600
    alarms = [alarm for replay in groups["healthy"] for alarm in replay.alarms]
    urgent = [alarm for alarm in alarms if alarm.priority is not Priority.LOW]

    def an_hour(count: int) -> float | None:
        return round(count / hours, 3) if hours else None

    counts = Counter(f"{alarm.id} {alarm.priority}" for alarm in alarms)
    return {
        "healthy_hours": round(hours, 1),
        "physiological_an_hour": an_hour(sum(alarm.kind == "physiological" for alarm in urgent)),
        "with_technical_an_hour": an_hour(len(urgent)),
        "with_high_alarm": {name: _share_with_high(group) for name, group in groups.items()},
        "median_warning_min": {
            "high": _median_warning_min(groups["adverse"], Priority.HIGH),
            "medium_or_high": _median_warning_min(groups["adverse"], Priority.MEDIUM),
        },
        "by_alarm_an_hour": {name: an_hour(count) for name, count in counts.most_common()},
    }


def _median_warning_min(replays: Sequence[Replay], least: Priority) -> dict[str, Any] | None:
    """From the first physiological alarm to the end of the recording, in those that have such an alarm."""
    warnings_min = []
    for replay in replays:
        starts_s = [a.start_s for a in replay.alarms if a.kind == "physiological" and a.priority.rank >= least.rank]
        if starts_s:
            warnings_min.append((replay.duration_s - min(starts_s)) / 60)
    return {"minutes": round(median(warnings_min)), "recordings": len(warnings_min)} if warnings_min else None


def _share_with_high(replays: Sequence[Replay]) -> dict[str, Any] | None:
    """With Wilson's 95% interval."""
    if not replays:
        return None
    count = sum(any(alarm.priority is Priority.HIGH for alarm in replay.alarms) for replay in replays)
    interval = binomtest(count, len(replays)).proportion_ci(method="wilson")
    return {
        "count": count,
        "of": len(replays),
        "share": round(count / len(replays), 3),
        "interval": [round(float(end), 3) for end in interval],
    }
