"""Conditions read straight from the monitor's channels.

Nothing here waits for the engine, and no sample is left out because the engine took it for false: that verdict
only chooses which alarm sounds. Both channels are always watched, so that a twin is never hidden.
"""

from collections.abc import Sequence

from ctg_edge.alarms.attention import highest
from ctg_edge.alarms.hearts import Hearts, hear
from ctg_edge.alarms.rate_watch import RateWatch
from ctg_edge.alarms.signal_watch import SignalWatch
from ctg_edge.alarms.table import RULES
from ctg_edge.alarms.timers import LimitTimer
from ctg_edge.domain.alarm import Alarm, Condition, Priority
from ctg_edge.domain.findings import Assessment, Findings
from ctg_edge.domain.state import Limits
from ctg_edge.domain.thresholds import SOMEBODY_S
from ctg_edge.domain.trace import Second

TWO_HEARTS_BPM = 15
TWO_HEARTS_S = 120
"""Channels that were this far apart this recently may be twins, whatever the engine has found so far."""
SHARED_FALL_S = 15
"""A first channel that has been low for this long shares the second's fall, so they are one fetus."""
SILENT_CAP_S = 10
"""The link's clock stops here, so that its alarm ends a few seconds after any outage does."""
RECEIVED_PAYBACK = 2
"""A good second pays off two lost ones, so a line that delivers only now and then still counts as lost."""


class ChannelWatch:
    def __init__(self, limits: Limits, delays_s: dict[str, int]) -> None:
        self.limits = limits
        self.quiet_s = 0
        """Time since any heart rate was last seen."""
        self.link_problem = ""
        """What the link says about its silence."""
        self._delays_s = delays_s
        self._rates = (RateWatch(), RateWatch())
        self._signals = (SignalWatch(1, delays_s), SignalWatch(2, delays_s))
        self._same_twin = LimitTimer()
        self._silent_s = 0
        self._silence_cause = ""
        """The last that the link has said in this silence. It says nothing while it tries again."""
        self._heart_s = 0
        self._fetus_awaited = False
        self._since_apart_s = TWO_HEARTS_S

    @property
    def standby(self) -> bool:
        """No patient has been seen yet."""
        return self._heart_s < SOMEBODY_S

    def admit(self) -> None:
        """There is a patient, whatever the channels have shown."""
        self._heart_s = SOMEBODY_S

    def await_fetus(self, only: bool = True) -> None:
        """Only a fetal rate is to end standby: after a birth, the mother often stays on the monitor."""
        self._fetus_awaited = only

    def forget_silence(self) -> None:
        """The seconds missed so far were the box's own outage, and say nothing about the line."""
        self._silent_s = 0

    def step(self, second: Second, assessment: Assessment, found: list[Condition], shown: Sequence[Alarm]) -> None:
        """Add this second's conditions to those that the engine has `found`. `shown` are the alarms so far."""
        hearts = hear(second, assessment)
        self._look_for_patient(hearts, assessment)
        found += self._watch_link(second)
        found += self._watch_rates(hearts, assessment.twins)
        for index, condition in enumerate(found):
            if RULES[condition.id].cause == "fall":
                found[index] = self._with_doubt(condition, assessment.twins)
        found += self._watch_signals(second, hearts, assessment, shown)
        found += self._watch_twins(hearts, assessment.twins)

    def _look_for_patient(self, hearts: Hearts, assessment: Assessment) -> None:
        fetal = hearts.one.bpm > 0 or hearts.two.bpm > 0
        self.quiet_s = 0 if fetal or hearts.mother_bpm else self.quiet_s + 1
        if not self.standby:
            return
        self._heart_s += fetal if self._fetus_awaited else not self.quiet_s
        if not self._fetus_awaited and any(event.kind == "contraction" for event in assessment.final):
            self.admit()

    def _watch_link(self, second: Second) -> list[Condition]:
        self._silent_s = max(0, min(self._silent_s, SILENT_CAP_S) + (-RECEIVED_PAYBACK if second.received else 1))
        if not self._silent_s:
            self._silence_cause = ""
            return []
        self._silence_cause = self.link_problem or self._silence_cause
        return [Condition("link_lost", None, self._silent_s, urgent=not self.standby, detail=self._silence_cause)]

    def _watch_rates(self, hearts: Hearts, twins: bool) -> list[Condition]:
        one, two = hearts.one, hearts.two
        first, other = self._rates
        self._since_apart_s += 1
        if one.bpm and two.bpm and abs(one.bpm - two.bpm) > TWO_HEARTS_BPM:
            self._since_apart_s = 0
            for rate in self._rates:
                rate.very_low.disbelieve(rate.blank_s)
        # One fetus may move between the channels, so each stands in for the other. Not if they have lately
        # disagreed: they may be twins after all, and one's dropout would pass for its recovery.
        one_fetus = not twins and self._since_apart_s >= TWO_HEARTS_S
        first.step(one, two if one_fetus else None, self.limits, hearts.mother_bpm)
        other.step(two, one if one_fetus else None, self.limits, hearts.mother_bpm)
        return first.conditions(1, self._delays_s) + other.conditions(self._other_fetus(twins), self._delays_s)

    def _other_fetus(self, twins: bool) -> int:
        """A bradycardia on the second channel alone is not the first channel's fetus, twins known or not."""
        first, other = self._rates
        alone = other.very_low.seen_s and self._since_apart_s < TWO_HEARTS_S and first.low.lasted_s < SHARED_FALL_S
        return 2 if twins or alone else 1

    def _with_doubt(self, fall: Condition, twins: bool) -> Condition:
        """A fall may be maternal, whoever found it, unless a channel that is not in doubt shows it.

        If it was not seen to fall either, the engine does not make it high: `SignalWatch` does, if it stays low.
        """
        fetuses = (1, self._other_fetus(twins))
        rates = [rate for rate, fetus in zip(self._rates, fetuses, strict=True) if fetus == fall.fetus]
        showing = [rate for rate in rates if rate.low.seen_s] or rates
        if not showing or not all(rate.doubt.looks_maternal for rate in showing):
            return fall
        return fall._replace(may_be_maternal=True, urgent=fall.urgent and any(rate.fell_far for rate in showing))

    def _watch_signals(
        self, second: Second, hearts: Hearts, assessment: Assessment, shown: Sequence[Alarm]
    ) -> list[Condition]:
        fetuses: list[tuple[Sequence[RateWatch], bool]]
        if assessment.twins:
            fetuses = [(self._rates[:1], hearts.one.unplugged), (self._rates[1:], hearts.two.unplugged)]
        else:
            both_off = hearts.one.unplugged and hearts.two.unplugged
            fetuses = [(self._rates, both_off or second.fhr1.inoperative or second.fhr2.inoperative)]
        link_silent = not second.received or self._silent_s >= self._delays_s["link_lost"]
        found = []
        for index, (rates, unplugged) in enumerate(fetuses):
            findings = assessment.fetuses[index] if index < len(assessment.fetuses) else Findings(index + 1)
            self._signals[index].step(rates, unplugged, findings, _alarming(shown, index + 1))
            found += self._signals[index].conditions(link_silent)
        return [] if self.standby else found

    def _watch_twins(self, hearts: Hearts, twins: bool) -> list[Condition]:
        timer = self._same_twin
        if not twins:
            timer.step(False)
        elif hearts.one.bpm and hearts.two.bpm:
            timer.step(hearts.alike)
        else:
            timer.step(None)  # A gap is no sign that they have parted.
        if not timer.seen_s:
            return []
        return [Condition("twin_coincidence", None, timer.lasted_s, age_s=timer.age_s, fading=timer.fading)]


def _alarming(shown: Sequence[Alarm], fetus: int) -> Priority:
    present = (alarm for alarm in shown if alarm.end_s is None and alarm.fetus == fetus)
    return highest(alarm for alarm in present if alarm.kind == "physiological") or Priority.LOW
