"""Times a condition that is judged minute by minute."""

from collections.abc import Sequence

JUDGED = 7
TO_START, TO_LAST = 5, 4
"""Of the last JUDGED minutes that could be judged."""
LONGEST_S = 100 * 60
"""No duration counts further, so that replaying the last two hours restores it."""


class Spell:
    """An odd minute neither starts nor ends it, and it is dated from the first of the minutes that started it."""

    def __init__(self) -> None:
        self._lasted_s = 0

    def update(self, votes: Sequence[bool | None], signal: bool) -> int:
        """Called each minute with the latest minutes' verdicts, oldest first, None for one that cannot be judged.

        A minute without `signal` is not counted.
        """
        judged = [(age, vote) for age, vote in enumerate(reversed(votes), 1) if vote is not None][:JUDGED]
        ages = [age for age, vote in judged if vote]
        if self._lasted_s:
            lasts = bool(ages) and len(ages) * JUDGED >= TO_LAST * len(judged)
            self._lasted_s = min(LONGEST_S, self._lasted_s + 60 * signal) if lasts else 0
        elif len(ages) >= TO_START:
            self._lasted_s = 60 * ages[-1]
        return self._lasted_s
