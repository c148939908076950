"""The tables of a scenario: what the staff do, and what must then be seen, heard and stored."""

import fnmatch
from typing import Any, Literal, get_args

import msgspec

from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.commands import ClockSet, Command
from hil_tests.fault import Seconds

MONITOR_MARK = "monitor_mark"
COMMANDS = (*(str(each.__struct_config__.tag) for each in get_args(Command) if each is not ClockSet), MONITOR_MARK)
"""`ClockSet` is no button: the box sends it to itself."""


class Strict(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Expect(Strict, frozen=True):
    alarm: str
    within_s: Seconds
    from_s: Seconds = 0
    not_before_s: Seconds = 0
    priority: Priority | None = None
    fetus: int | None = None
    says: str = ""
    until_s: Seconds | None = None
    """When the cause goes. The alarm must last until then, and end within `ends_within_s`."""
    ends_within_s: Seconds = 10
    acknowledged_s: Seconds | None = None
    """The record must keep this as its first acknowledgement."""


class Hear(Strict, frozen=True):
    priority: Priority
    from_s: Seconds
    within_s: Seconds


class Quiet(Strict, frozen=True):
    """A stretch in which the box must make no alarm sound."""

    from_s: Seconds
    to_s: Seconds


class Press(Strict, frozen=True):
    """A button. It is pressed just before second `at_s` is sent."""

    at_s: Seconds
    command: str
    fields: dict[str, Any] = msgspec.field(default={}, name="with")
    alarm: str = ""
    """For `acknowledge`: a pattern of the ids to name, as the screen does. Without it, the press is a bare button's."""
    ended: bool | None = None
    """Name only those that have ended, or only those that have not."""

    def __post_init__(self) -> None:
        if self.command not in COMMANDS:
            raise ValueError(f"there is no command {self.command!r}; choose from {', '.join(COMMANDS)}")
        if (self.alarm and self.command != "acknowledge") or (self.ended is not None and not self.alarm):
            raise ValueError("only acknowledge takes an alarm, and only an alarm takes ended")
        if self.command != MONITOR_MARK:
            try:
                msgspec.convert(self.body([]), Command)
            except msgspec.ValidationError as error:
                raise ValueError(f"{self.command}: {error}") from None

    @property
    def changes_case(self) -> bool:
        return self.command in ("new_patient", "end_case")

    @property
    def lasts(self) -> bool:
        """It is about the box and not the case, so it would disturb the next scenario."""
        return self.command in ("set_volume", "test_alarms")

    def body(self, shown: list[dict[str, Any]]) -> dict[str, Any]:
        """For `POST /api/command`, given the alarms on the screen."""
        named = [alarm for alarm in shown if fnmatch.fnmatchcase(alarm["id"], self.alarm)]
        named = [alarm for alarm in named if self.ended in (None, alarm["end_s"] is not None)]
        seen = [{key: alarm[key] for key in ("id", "fetus", "announced_s")} for alarm in named]
        return self.fields | {"command": self.command} | ({"alarms": seen} if self.alarm else {})


class See(Strict, frozen=True):
    """The screen, just before second `at_s` is sent and before any press at that time."""

    at_s: Seconds
    sounding: Literal["high", "medium", "low", "nothing"] | None = None
    headline: str | None = None
    """The id of the first alarm, or "" for none."""
    says: str = ""
    """Words in the first alarm's text or advice."""
    never_says: str = ""
    ended: bool | None = None
    """Whether the first alarm has ended, and is latched."""
    shown: tuple[str, ...] = ()
    """Ids that must be among the alarms, active or latched."""
    asks: bool | None = None
    state: dict[str, Any] = {}
    """Any other fields of `/api/state`."""


class ExpectCase(Strict, frozen=True):
    """One stored case. A scenario that lists any lists them all, in order."""

    from_s: Seconds
    """The scenario's second with which it begins."""
    notes: tuple[str, ...] = ()
    """The texts of all its marks."""
    alarms: tuple[str, ...] = ()
    """Ids that must be among its alarms."""
    event_at_s: Seconds | None = None
    """A stored deceleration must cover this second."""
    unconfirmed: bool = False
