"""She is off the monitor for a while, so a missing signal is expected."""

from ctg_edge.domain.alarm import Condition

AWAY_S = 10
"""The fetal rate must have been gone for this long before it can be said to return."""
BACK_S = 10
"""It has returned once it has been seen for this long without a break."""

_OFF_THE_MONITOR = ("link_lost", "transducer_off")


class MonitoringPause:
    """It ends when she is back. If it runs out first, the missing signal is a medium alarm until a rate is found."""

    def __init__(self, lost_delay_s: int) -> None:
        self.left_s = 0
        self._lost_delay_s = lost_delay_s
        self._away_s = self._back_s = 0
        self._went_away = self._overdue = False

    def begin(self, duration_s: int) -> None:
        self.left_s = duration_s
        self._went_away = self._overdue = False

    def end(self) -> None:
        self.left_s = 0

    def step(self, rate_seen: bool, conditions: list[Condition]) -> list[Condition]:
        """This second's conditions, as the pause leaves them."""
        self._away_s, self._back_s = (0, self._back_s + 1) if rate_seen else (self._away_s + 1, 0)
        self._went_away = self._went_away or self._away_s >= AWAY_S
        if self._went_away and self._back_s >= BACK_S:
            self.left_s, self._overdue = 0, False
        if self.left_s:
            self.left_s -= 1
            self._overdue = self._went_away and not self.left_s
        if self.left_s:
            return [condition for condition in conditions if not _is_expected(condition)]
        if self._overdue and not any(condition.id in _OFF_THE_MONITOR for condition in conditions):
            lost = Condition("signal_lost", 1, self._lost_delay_s, urgent=True, fading=rate_seen, wording="pause_over")
            return [lost, *conditions]
        return conditions


def _is_expected(condition: Condition) -> bool:
    """Not the loss of a rate that was far down: that may be why it is lost."""
    return condition.id in (*_OFF_THE_MONITOR, "signal_lost") and condition.wording != "lost_in_fall"
