"""What `ctg-edge analyze` makes of one recording."""

import msgspec

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Minute


class Result(msgspec.Struct, frozen=True):
    """One line of `--json`."""

    file: str
    duration_s: int
    events: list[Event]
    alarms: list[Alarm]
    minutes: list[Minute]
