"""Keeps trace time moving while the link is silent."""

SILENCE_S = 3.0
"""Adapters deliver in bursts and monitors answer late, so a shorter silence is not yet a loss."""
LATE_SHARE = 0.8
"""How much of a second a frame may be late before another is taken to have been lost."""


class GapClock:
    """Counts the seconds that the link failed to deliver, by the monotonic clock.

    Each arrival restarts the count, so a monitor that runs fast or slow never builds up a difference, and a
    stream that is faster than real time has no gaps.
    """

    def __init__(self, now: float) -> None:
        self._accounted = now
        self._arrived = now

    def gaps(self, now: float, arriving: int) -> int:
        """How many gap seconds go before the `arriving` seconds that have just been read."""
        owed = now - self._accounted
        if arriving:
            self._accounted = self._arrived = now
            return max(0, int(owed + 1 - LATE_SHARE) - arriving)
        if now - self._arrived < SILENCE_S:
            return 0
        # The second under way is left open, since its frame may still come.
        count = max(0, int(owed - LATE_SHARE))
        self._accounted += count
        return count
