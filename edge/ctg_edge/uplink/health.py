"""Whether a link works, and if not, what to tell the room."""

import time
from collections.abc import Callable

GRACE_S = 10.0
"""A link may be down this long before it has failed. A broker's restart takes less."""
MISHAP_SHOWN_S = 300.0


class LinkDown(Exception):
    """The message is the cause, in words for the hospital's IT staff."""


def cause_of(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer"
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


class Health:
    """It goes by the clock, so a link whose thread is stuck in a system call still comes to have a problem."""

    def __init__(self, name: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._name = name
        self._clock = clock
        self._down: tuple[float, str] | None = None
        self._mishap: tuple[float, str] | None = None

    def fail(self, cause: str) -> None:
        self._down = (self._down[0] if self._down else self._clock(), cause)

    def expect(self, cause_if_late: str) -> None:
        """Something has begun that must end in `recover`."""
        self._down = self._down or (self._clock(), cause_if_late)

    def recover(self) -> None:
        self._down = None

    def mishap(self, cause: str) -> None:
        """Something that is over at once, and stays a problem for a while so that somebody learns of it."""
        self._mishap = (self._clock(), cause)

    @property
    def problem(self) -> str | None:
        now, down, mishap = self._clock(), self._down, self._mishap
        if down and now - down[0] >= GRACE_S:
            return f"{self._name}: {down[1]}"
        if mishap and now - mishap[0] < MISHAP_SHOWN_S:
            return f"{self._name}: {mishap[1]}"
        return None
