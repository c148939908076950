"""She is off the monitor for a while, so a missing signal is expected."""

from ctg_edge.domain.alarm import Condition

HELD_BACK = ("link_lost", "transducer_off", "signal_lost")
AWAY_S = 10
"""The fetal rate must have been gone for this long before it can be said to return."""
BACK_S = 10
"""It has returned once it has been seen for this long without a break."""


class MonitoringPause:
    """It ends when she is back. If it runs out first, the missing signal is a medium alarm until a rate is found."""

    def __init__(self) -> None:
        self.left_s = 0
        self._overdue = False
        self._away_s = self._back_s = 0
        self._went_away = False

    def begin(self, duration_s: int) -> None:
        self.left_s, self._overdue, self._went_away = duration_s, False, False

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
            return [condition for condition in conditions if condition.id not in HELD_BACK]
        if self._overdue:
            return [_overdue(condition) if condition.id in HELD_BACK else condition for condition in conditions]
        return conditions


def _overdue(condition: Condition) -> Condition:
    return condition._replace(urgent=True, wording="pause_over" if condition.id == "signal_lost" else "")
