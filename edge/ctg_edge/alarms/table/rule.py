"""One row of the table of alarms. Its words are in `words/alarms.py`, under its id."""

from dataclasses import dataclass
from typing import Literal

from ctg_edge.domain.alarm import Condition, Priority

LOW, MEDIUM, HIGH = Priority.LOW, Priority.MEDIUM, Priority.HIGH

URGENT_REMINDER_S = 300
"""For a rate that is down, and for a fetus that is not being watched."""
HIGH_REMINDER_S = 600
"""For any other high alarm."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Rule:
    id: str
    kind: Literal["physiological", "technical"]
    when: str
    """The condition, for the reference page."""
    priority: Priority
    delay_s: int = 0
    delay_bounds_s: tuple[int, int] | None = None
    """What a site may set the delay to. None fixes it."""
    rises_to: Priority | None = None
    rise_s: int | None = None
    """How long the condition lasts before the priority rises. Detection may also call it urgent at once."""
    hysteresis_s: int = 0
    """How long the condition must stay away before the alarm ends."""
    remind_s: int | None = None
    """An acknowledged alarm sounds again after this long. A high alarm reminds even without it."""
    reminds_from: Priority = LOW
    """Under this priority it does not remind."""
    relapses: bool = False
    """If the trouble begins anew before its alarm has ended, that alarm goes on, and sounds again once it is due."""
    cause: str = ""
    """Rules with one cause share one alarm, which lasts while any holds. Earlier in the table is graver."""
    yields_to: tuple[str, ...] = ()
    """Causes whose alarm for the same fetus takes this one in, if it is sounding and its priority is as high."""
    needs_engine: bool = False
    box_fault: bool = False
    """It is about the box itself. Any other alarm is a danger: the fetus is unwell, or is not being watched."""

    def __post_init__(self) -> None:
        if not self.cause:
            object.__setattr__(self, "cause", self.id)

    def priority_of(self, condition: Condition) -> Priority:
        risen = condition.urgent or (self.rise_s is not None and condition.lasted_s >= self.rise_s)
        own = self.rises_to if risen and self.rises_to else self.priority
        return max(own, condition.at_least, key=lambda priority: priority.rank)

    def reminder_s(self, priority: Priority) -> int | None:
        """How long an acknowledgement silences this rule's alarm. None is for as long as the alarm lasts."""
        if priority is HIGH:
            return min(self.remind_s or HIGH_REMINDER_S, HIGH_REMINDER_S)
        return self.remind_s if priority.rank >= self.reminds_from.rank else None
