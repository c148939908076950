"""An alarm, its priority, and the conditions that raise one."""

from enum import StrEnum
from typing import Literal, NamedTuple

import msgspec


class Priority(StrEnum):
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {Priority.LOW: 1, Priority.MEDIUM: 2, Priority.HIGH: 3}


class Alarm(msgspec.Struct, frozen=True):
    """One alarm at one priority. `(id, fetus, priority, start_s)` identifies it through its changes."""

    id: str
    kind: Literal["physiological", "technical"]
    priority: Priority
    fetus: int | None
    start_s: int
    end_s: int | None = None
    """When the condition ended. An active alarm that has one is latched."""
    acknowledged_s: int | None = None
    text: str = ""
    check: str = ""
    """What to check."""


class Condition(NamedTuple):
    """A rule's condition holds now. Whether that is an alarm yet is for the table to say."""

    id: str
    fetus: int | None = None
    lasted_s: float = 0
    urgent: bool = False
    """Take the rule's higher priority at once."""
    may_be_maternal: bool = False
    detail: str = ""
    """The cause, which follows the rule's advice."""
