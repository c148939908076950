"""One row of the table of alarms. Its words are in `words/alarms.py`, under its id."""

from dataclasses import dataclass
from typing import Literal

from ctg_edge.domain.alarm import Priority

LOW, MEDIUM, HIGH = Priority.LOW, Priority.MEDIUM, Priority.HIGH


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
    """An acknowledged alarm sounds again after this long, if its condition is still there."""
    cause: str = ""
    """Rules with one cause share one alarm: it changes only for a higher priority, and lasts while any holds."""
    yields_to: tuple[str, ...] = ()
    """Causes whose alarm, at the same priority or a higher one, already says this."""
    needs_engine: bool = False

    def __post_init__(self) -> None:
        if not self.cause:
            object.__setattr__(self, "cause", self.id)

    @property
    def latching(self) -> bool:
        """A high-priority alarm stays until it is acknowledged."""
        return HIGH in (self.priority, self.rises_to)
