"""The alarms that real recordings gave when they were last accepted. They show a change; they are not the truth."""

import json
from collections.abc import Sequence

from ctg_edge.errors import InputError
from hil_tests.judge import Outcome, timeline_of
from hil_tests.scenario import HERE, Scenario

TIMELINES = HERE / "timelines.json"


def timeline_scenarios() -> list[Scenario]:
    return [
        Scenario(
            f"{recording} alarms as it did before",
            name=f"timeline-{recording.rpartition('/')[2].partition('.')[0]}",
            hazards=("unnoticed_change",),
            recording=f"data:{recording}",
            forbid=(),
            gapless=True,
            timeline=tuple(map(tuple, rows)),
        )
        for recording, rows in json.loads(TIMELINES.read_text()).items()
    ]


def store_timelines(outcomes: Sequence[Outcome]) -> None:
    """One alarm a line, so that a review shows what has changed."""
    entries = []
    for outcome in outcomes:
        if outcome.observed is None or outcome.alignment is None or outcome.alignment.failure:
            raise InputError(f"{outcome.scenario.name}: nothing was stored: {outcome.reason}")
        rows = ",".join(f"\n  {json.dumps(row)}" for row in timeline_of(outcome.observed))
        entries.append(f' "{outcome.scenario.recording.removeprefix("data:")}": [{rows}\n ]')
    TIMELINES.write_text("{\n" + ",\n".join(entries) + "\n}\n")
