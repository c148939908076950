"""How long a rate has been beyond a limit, on a signal that wavers and drops out."""

RECOVERY_S = 10
BRIDGE_S = 60
"""One gap counts for this long at most."""
FORGET_S = 600
MIN_SEEN_SHARE = 0.25


class LimitTimer:
    """Time spent beyond a limit.

    Lost signal is not recovery, so the clock runs on through it, from the last rate seen within the limit. That
    keeps the alarm's deadline when samples are lost. A few stray samples around a long gap are no excursion: the
    clock never gets ahead of what a quarter of it, seen beyond the limit, would justify. After a minute without
    signal it stands still, and after ten it is dropped, by when the loss itself has long been an alarm.

    Time within the limit is taken off the clock, and `recovery_s` of it without a break ends the excursion.
    """

    __slots__ = ("_blind_s", "_clock_s", "_doubted_s", "_recovery_s", "_within_s", "age_s", "lasted_s", "seen_s")

    def __init__(self, recovery_s: int = RECOVERY_S) -> None:
        self._recovery_s = recovery_s
        self._blind_s = 0
        self._end()

    def _end(self) -> None:
        self.lasted_s = 0.0
        """The highest that the clock has stood, so that an alarm stays due through a brief return."""
        self.age_s = 0
        """The time since the excursion began, whatever was seen in it."""
        self.seen_s = 0
        """The time seen beyond the limit."""
        self._clock_s = self._within_s = self._doubted_s = 0

    @property
    def fading(self) -> bool:
        """The rate has just been seen within the limit."""
        return bool(self._within_s or self._doubted_s) and self._blind_s < RECOVERY_S

    def disbelieve(self, blind_s: int) -> None:
        """The last `blind_s` seconds came from another heart, and so were no signal after all."""
        self._blind_s = max(self._blind_s, blind_s)

    def step(self, beyond: bool | None, doubt_s: int = 0) -> None:
        """`beyond` is None for a second without signal.

        A rate within the limit that may not be this heart's has to last `doubt_s` before it is believed. The clock
        waits meanwhile, and takes that time too if the rate is then beyond the limit again.
        """
        if beyond and not self.seen_s:
            self._clock_s = self.age_s = min(self._blind_s, BRIDGE_S)
        self._blind_s = self._blind_s + 1 if beyond is None else 0
        if not (beyond or self.seen_s):
            return
        self.age_s += 1
        if beyond is None:
            self._step_blind()
        elif beyond:
            self.seen_s += 1
            self._clock_s += 1 + self._doubted_s
            self._within_s = self._doubted_s = 0
        else:
            self._step_within(doubt_s)
        self.lasted_s = max(self.lasted_s, min(self._clock_s, self.seen_s / MIN_SEEN_SHARE))

    def _step_blind(self) -> None:
        if self._blind_s > FORGET_S:
            self._end()
        elif self._blind_s <= BRIDGE_S and not self._within_s and not self._doubted_s:
            self._clock_s += 1

    def _step_within(self, doubt_s: int) -> None:
        if self._doubted_s < doubt_s:
            self._doubted_s += 1
            return
        self._within_s += 1 + self._doubted_s
        self._clock_s -= 1
        if self._within_s >= self._recovery_s or self._clock_s <= 0:
            self._end()
