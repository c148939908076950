"""What `ctg-edge analyze` makes of one recording."""

import msgspec

from ctg_edge.findings import Event, Minute
from ctg_edge.state import Alarm


class Result(msgspec.Struct, frozen=True):
    """One line of `--json`."""

    file: str
    duration_s: int
    events: list[Event]
    alarms: list[Alarm]
    minutes: list[Minute]
