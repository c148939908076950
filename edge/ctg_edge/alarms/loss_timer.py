"""How long a fetus has gone unwatched, on a signal that comes and goes."""

from ctg_edge.alarms.timers import RECOVERY_S

PAYBACK = 2
"""A second that is watched takes this many off the clock, so a third of the signal or less counts as none."""
DROPOUT_S = 30
UNSTEADY_S = 900
"""A signal is unsteady for this long after it has come back from a dropout."""
MOST_DEBT_S = 300


class LossTimer:
    """One loss lasts until the fetus has been watched for RECOVERY_S without a break, or the clock is paid back."""

    def __init__(self) -> None:
        self.lasted_s = 0
        """The highest that the clock has stood in this loss, and 0 between losses."""
        self.age_s = 0
        self.watched_s = 0
        self.steady_s = UNSTEADY_S
        """The time watched since the last dropout."""
        self.adds_up = False
        """Several losses, which may each be short, have come to MOST_DEBT_S, and half of that is still owed."""
        self._debt_s = 0
        """The time not watched less the time watched, over any number of losses."""
        self._clock_s = 0
        self._found = False
        """The time before the fetus was first found is no dropout."""

    @property
    def unsteady(self) -> bool:
        return self.steady_s < UNSTEADY_S

    def step(self, watched: bool) -> None:
        self.watched_s = self.watched_s + 1 if watched else 0
        self._debt_s = max(0, self._debt_s - 1) if watched else min(self._debt_s + 1, MOST_DEBT_S)
        self._clock_s += -PAYBACK if watched else 1
        self.lasted_s = max(self.lasted_s, self._clock_s)
        self.age_s += 1
        several = self.lasted_s < MOST_DEBT_S - DROPOUT_S
        self.adds_up = self._debt_s > MOST_DEBT_S / 2 if self.adds_up else self._debt_s == MOST_DEBT_S and several
        if self._clock_s <= 0 or self.watched_s >= RECOVERY_S:
            self.steady_s = 0 if self._found and self.lasted_s >= DROPOUT_S else self.steady_s + 1
            self._found = True
            self._clock_s = self.lasted_s = self.age_s = 0
