"""Times a condition that is judged minute by minute."""

from collections.abc import Sequence

JUDGED = 7
TO_START, TO_LAST = 5, 4
"""Of the last JUDGED minutes that could be judged."""
LONGEST_S = 100 * 60
"""No duration counts further, so that replaying the last two hours restores it."""


class Spell:
    """An odd minute neither starts nor ends it, and it is dated from the first of the minutes that started it.

    One that comes back within `resumes_within_s` of its end is the same spell, and its clock goes on where it stopped.
    """

    def __init__(self, resumes_within_s: int = 0) -> None:
        self._resumes_within_s = resumes_within_s
        self._lasted_s = self._ended_for_s = 0

    def update(self, votes: Sequence[bool | None], signal: bool) -> int:
        """Called each minute with the latest minutes' verdicts, oldest first, None for one that cannot be judged.

        A minute without `signal` is not counted.
        """
        judged = [(age, vote) for age, vote in enumerate(reversed(votes), 1) if vote is not None][:JUDGED]
        ages = [age for age, vote in judged if vote]
        if not self._lasted_s:
            self._lasted_s = 60 * ages[-1] if len(ages) >= TO_START else 0
        elif ages and len(ages) * JUDGED >= TO_LAST * len(judged):
            self._lasted_s, self._ended_for_s = min(LONGEST_S, self._lasted_s + 60 * signal), 0
        else:
            self._ended_for_s += 60
            if self._ended_for_s > self._resumes_within_s:
                self._lasted_s = self._ended_for_s = 0
        return 0 if self._ended_for_s else self._lasted_s
