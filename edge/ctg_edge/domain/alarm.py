"""An alarm, its priority, and the conditions that raise one."""

from enum import StrEnum
from typing import Literal, NamedTuple, Self

import msgspec


class Priority(StrEnum):
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {Priority.LOW: 1, Priority.MEDIUM: 2, Priority.HIGH: 3}


class SeenAlarm(msgspec.Struct, frozen=True):
    """Names an alarm as a screen showed it. It stops matching once that alarm has something new to say."""

    id: str
    fetus: int | None
    announced_s: int | None


class Alarm(msgspec.Struct, frozen=True):
    """One alarm at one priority. `(id, fetus, priority, start_s)` identifies it through its changes."""

    id: str
    """The rule that raised it. Its words may move on to another rule of the same cause."""
    kind: Literal["physiological", "technical"]
    priority: Priority
    fetus: int | None
    start_s: int
    end_s: int | None = None
    """When the condition ended. An alarm that has one and is still shown is latched."""
    acknowledged_s: int | None = None
    """The first acknowledgement. It is never erased."""
    text: str = ""
    check: str = ""
    """What to check."""
    onset_s: int | None = None
    """When the trouble began, which is before the alarm did. Older records have none."""
    announced_s: int | None = None
    """When it last had something new to say: it began, reminded, grew graver or took in another danger."""
    sounding_again: bool = False
    """It has been announced since it was last acknowledged."""
    acknowledged_again_s: tuple[int, ...] = ()
    """Each acknowledgement after the first."""
    also: tuple[str, ...] = ()
    """The texts of other dangers that this alarm sounds for too."""

    @property
    def sounding(self) -> bool:
        """It waits for an acknowledgement. An audio pause may still keep it quiet."""
        return self.acknowledged_s is None or self.sounding_again

    @property
    def acknowledgements_s(self) -> tuple[int, ...]:
        return () if self.acknowledged_s is None else (self.acknowledged_s, *self.acknowledged_again_s)

    @property
    def as_seen(self) -> SeenAlarm:
        return SeenAlarm(self.id, self.fetus, self.announced_s)

    def moved(self, by_s: int) -> Self:
        """The same alarm on another case's clock. A time before that case began becomes 0."""

        def move(t_s: int | None) -> int | None:
            return None if t_s is None else max(0, t_s + by_s)

        times = ("start_s", "end_s", "acknowledged_s", "onset_s", "announced_s")
        return msgspec.structs.replace(
            self,
            acknowledged_again_s=tuple(map(move, self.acknowledged_again_s)),
            **{name: move(getattr(self, name)) for name in times},
        )


class Condition(NamedTuple):
    """A rule's condition holds now. Whether that is an alarm yet is for the table to say."""

    id: str
    fetus: int | None = None
    lasted_s: float = 0
    """The clock that the rule's delays are measured on."""
    urgent: bool = False
    """Take the rule's higher priority at once."""
    may_be_maternal: bool = False
    detail: str = ""
    """The cause, which follows the rule's advice."""
    age_s: float = 0
    """How long ago the trouble began, if that is longer than `lasted_s`."""
    fading: bool = False
    """It seems to be ending. It keeps an alarm going, but neither raises one nor makes one sound again."""
    at_least: Priority = Priority.LOW
    """A priority that what went before calls for, whatever the rule's own."""
    wording: str = ""
    """A key of `words.alarms.SPECIAL_WORDS`, to say in place of the rule's own words."""
