"""How long a condition has lasted, on a signal that wavers and drops out."""

RECOVERY_S = 10
BRIDGE_S = 60
FORGET_S = 600
MAX_LEAD_S = 50
MIN_SEEN_SHARE = 0.25


class LimitTimer:
    """Time spent beyond a limit.

    Lost signal is not recovery, so the clock runs on through it, from the last rate seen within the limit. That
    keeps the alarm's deadline when samples are lost. A few stray samples around a long gap are no excursion: the
    clock never gets ahead of what a quarter of it, seen beyond the limit, would justify. After a minute without
    signal it stands still, and after ten it is dropped, by when the loss itself has long been an alarm.

    Time within the limit is taken off the clock, and `recovery_s` of it without a break ends the excursion.
    """

    __slots__ = ("_beyond_s", "_blind_s", "_clock_s", "_doubted_s", "_recovery_s", "_within_s", "lasted_s")

    def __init__(self, recovery_s: int = RECOVERY_S) -> None:
        self._recovery_s = recovery_s
        self._blind_s = 0
        self._end()

    def _end(self) -> None:
        self.lasted_s = self._clock_s = 0.0
        self._beyond_s = self._within_s = self._doubted_s = 0

    def disbelieve(self, blind_s: int) -> None:
        """The last `blind_s` seconds came from another heart, and so were no signal after all."""
        self._blind_s = max(self._blind_s, blind_s)

    def step(self, beyond: bool | None, doubt_s: int = 0) -> None:
        """`beyond` is None for a second without signal.

        A rate within the limit that may not be this heart's has to last `doubt_s` before it is believed. The clock
        waits meanwhile, and takes that time too if the rate is then beyond the limit again.
        """
        if beyond is None:
            self._blind_s += 1
            if not self._beyond_s:
                return
            if self._blind_s > FORGET_S:
                self._end()
            elif self._blind_s <= BRIDGE_S and not self._within_s and not self._doubted_s:
                self._clock_s += 1
        elif beyond:
            self._clock_s += 1 + (self._doubted_s if self._beyond_s else min(self._blind_s, MAX_LEAD_S))
            self._beyond_s += 1
            self._within_s = self._blind_s = self._doubted_s = 0
        else:
            self._blind_s = 0
            if not self._beyond_s:
                return
            if self._doubted_s < doubt_s:
                self._doubted_s += 1
                return
            self._within_s += 1 + self._doubted_s
            self._clock_s -= 1
            if self._within_s >= self._recovery_s or self._clock_s <= 0:
                self._end()
        # An alarm that is due stays due through a brief return, until the excursion ends.
        self.lasted_s = max(self.lasted_s, min(self._clock_s, self._beyond_s / MIN_SEEN_SHARE))


class MostlyTimer:
    """Time for which something has mostly been so: it counts up while it is, and down twice as fast while not."""

    __slots__ = ("_away_s", "_clock_s", "lasted_s")

    def __init__(self) -> None:
        self.lasted_s = self._clock_s = self._away_s = 0

    def step(self, holds: bool) -> None:
        if holds:
            self._away_s = 0
            self._clock_s += 1
            self.lasted_s = max(self.lasted_s, self._clock_s)
        elif self._clock_s:
            self._away_s += 1
            self._clock_s -= 2
            if self._clock_s <= 0 or self._away_s >= RECOVERY_S:
                self.lasted_s = self._clock_s = 0
