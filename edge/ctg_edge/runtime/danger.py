"""A rate that is out of limits when its case ends. It is the same fetus for as long as the rate stays so."""

from collections.abc import Iterable

from ctg_edge.alarms.timers import BRIDGE_S, RECOVERY_S
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.state import Limits
from ctg_edge.domain.thresholds import BRADYCARDIA_BPM
from ctg_edge.domain.trace import Second, mean_rate

RATE_ALARMS = ("bradycardia", "prolonged_deceleration", "low_rate", "high_rate")


class Danger:
    """Keeps the old case's clocks running in the next, and says nothing in a second that does not bear them out."""

    def __init__(self, conditions: Iterable[Condition], limits: Limits) -> None:
        by_age = sorted(conditions, key=lambda condition: condition.lasted_s)
        self._conditions = list({(one.id, one.fetus): one for one in by_age if one.id in RATE_ALARMS}.values())
        self._limits = limits
        self._elapsed_s = self._within_s = self._unseen_s = 0

    def borne_out(self, alarm_id: str, second: Second) -> bool:
        """Whether this second's rate is beyond a limit on the side that the alarm is about."""
        rates = _fetal_rates(second)
        if alarm_id == "high_rate":
            return any(rate > self._limits.high_bpm for rate in rates)
        return alarm_id in RATE_ALARMS and any(rate < self._limits.low_bpm for rate in rates)

    @property
    def conditions(self) -> list[Condition]:
        """With their clocks as of now."""
        return [self._aged(condition) for condition in self._conditions]

    def step(self, second: Second) -> list[Condition]:
        if not self._conditions:
            return []
        self._elapsed_s += 1
        holding = [condition for condition in self._conditions if self._holds(condition, second)]
        self._within_s = 0 if holding else self._within_s + bool(_fetal_rates(second))
        self._unseen_s = 0 if holding else self._unseen_s + 1
        if self._within_s >= RECOVERY_S or self._unseen_s >= BRIDGE_S:
            self._conditions = []
        return [self._aged(condition) for condition in holding]

    def _aged(self, one: Condition) -> Condition:
        return one._replace(lasted_s=one.lasted_s + self._elapsed_s, age_s=one.age_s + self._elapsed_s, fading=False)

    def _holds(self, condition: Condition, second: Second) -> bool:
        if condition.id == "bradycardia":
            return any(rate < BRADYCARDIA_BPM for rate in _fetal_rates(second))
        return self.borne_out(condition.id, second)


def _fetal_rates(second: Second) -> list[float]:
    return [mean_rate(channel.bpm) for channel in (second.fhr1, second.fhr2) if any(channel.bpm)]
