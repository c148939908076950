"""Conditions read straight from the monitor's channels.

Nothing here waits for the engine, and no sample is left out because the engine took it for false: that verdict
only chooses which alarm sounds. Both channels are always watched, so that a twin is never hidden.
"""

from ctg_edge.alarms.timers import LimitTimer, MostlyTimer
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.findings import Assessment
from ctg_edge.domain.state import Limits
from ctg_edge.domain.thresholds import BRADYCARDIA_BPM
from ctg_edge.domain.trace import Channel, Second, Source, mean_rate

TACHYCARDIA_RECOVERY_S = 120
"""Longer than most decelerations, which would otherwise hide a tachycardia."""
SAME_HEART_BPM = 5
SAME_TWIN_BPM = 2
MATERNAL_S = 15
APART_BPM = 15
APART_S = 120
STAND_IN_DOUBT_S = 60
"""A normal rate on the other channel, while one that was low is blank, may be a twin's."""
DOUBLING_DOUBT_S, DOUBLING_RATIOS = 25, (1.85, 2.15)
"""A Doppler may count a slow heart twice, which looks like a sudden recovery."""
PATIENT_S = 5
SILENT_CAP_S = 10


class _Lane:
    """The timers of one fetal channel."""

    __slots__ = (
        "_doubled",
        "_last_bpm",
        "_own_low",
        "blank_s",
        "high",
        "lost",
        "low",
        "maternal",
        "unplugged_s",
        "very_low",
    )

    def __init__(self) -> None:
        self.very_low, self.low, self.high = LimitTimer(), LimitTimer(), LimitTimer(TACHYCARDIA_RECOVERY_S)
        self.maternal = LimitTimer()
        self.lost = MostlyTimer()
        self.unplugged_s = self.blank_s = 0
        self._own_low = False
        self._last_bpm, self._doubled = 0.0, False

    def step(self, bpm: float, limits: Limits, maternal: bool, lost: bool, unplugged: bool) -> None:
        if bpm:
            slow = bpm < BRADYCARDIA_BPM
            if slow or self._last_bpm < BRADYCARDIA_BPM:
                self._doubled = DOUBLING_RATIOS[0] * self._last_bpm < bpm < DOUBLING_RATIOS[1] * self._last_bpm
            self._last_bpm = bpm
            if not self.blank_s:
                self._own_low = bpm < limits.low_bpm
            doubt_s = STAND_IN_DOUBT_S if self.blank_s and self._own_low else DOUBLING_DOUBT_S if self._doubled else 0
            self.very_low.step(slow, doubt_s)
            self.low.step(bpm < limits.low_bpm, doubt_s)
            self.high.step(bpm > limits.high_bpm)
            self.maternal.step(maternal)
        else:
            for timer in (self.very_low, self.low, self.high, self.maternal):
                timer.step(None)
        self.lost.step(lost)
        self.unplugged_s = self.unplugged_s + 1 if unplugged and lost else 0


def _unplugged(channel: Channel) -> bool:
    return channel.inoperative or channel.source is Source.NONE


class ChannelWatch:
    def __init__(self, limits: Limits, delays_s: dict[str, int]) -> None:
        self.limits = limits
        self.quiet_s = 0
        """Time since any heart rate was last seen."""
        self.link_problem = ""
        """What the link says about its silence."""
        self._delays_s = delays_s
        self._lanes = (_Lane(), _Lane())
        self._same_twin = LimitTimer()
        self._silent_s = 0
        self._heart_s = 0
        self._agreed_s = APART_S

    @property
    def standby(self) -> bool:
        """No patient has been seen yet."""
        return self._heart_s < PATIENT_S

    def admit(self) -> None:
        """There is a patient, whatever the channels have shown."""
        self._heart_s = PATIENT_S

    def forget_silence(self) -> None:
        """The seconds missed so far were the box's own outage, and say nothing about the line."""
        self._silent_s = 0

    def step(self, second: Second, assessment: Assessment, found: list[Condition]) -> None:
        one, two, mother = mean_rate(second.fhr1.bpm), mean_rate(second.fhr2.bpm), mean_rate(second.mhr.bpm)
        self.quiet_s = 0 if one or two or mother else self.quiet_s + 1
        if self._heart_s < PATIENT_S:
            if any(event.kind == "contraction" for event in assessment.final):
                self.admit()
            self._heart_s += not self.quiet_s

        # A good second pays off two lost ones, so a line that delivers only now and then still counts as lost.
        silent_s = self._silent_s = max(0, min(self._silent_s, SILENT_CAP_S) + (-2 if second.received else 1))
        if silent_s:
            found.append(Condition("link_lost", None, silent_s, urgent=not self.standby, detail=self.link_problem))

        # The monitor's flag does not say which two channels coincide. Between twins, their own rates tell.
        twins = assessment.twins
        alike = abs(one - two) <= (SAME_HEART_BPM if second.coincidence else SAME_TWIN_BPM)
        self._same_twin.step(twins and alike if one and two else None if twins else False)
        flagged = second.coincidence and not (one and two and alike)
        false_one, false_two = assessment.false_signal
        if mother:
            false_one = false_one or abs(one - mother) <= SAME_HEART_BPM
            false_two = false_two or abs(two - mother) <= SAME_HEART_BPM
        false_one, false_two = false_one or flagged, false_two or flagged
        off_one, off_two = _unplugged(second.fhr1), _unplugged(second.fhr2)

        first, other = self._lanes
        lost_one, lost_two = not one, not two
        apart = one and two and abs(one - two) > APART_BPM
        self._agreed_s = 0 if apart else self._agreed_s + 1
        if apart:
            first.very_low.disbelieve(first.blank_s)
            other.very_low.disbelieve(other.blank_s)
        first.blank_s = first.blank_s + 1 if lost_one else 0
        other.blank_s = other.blank_s + 1 if lost_two else 0
        if not twins:
            lost_one = lost_two = lost_one and lost_two
            off_one = off_two = (off_one and off_two) or second.fhr1.inoperative or second.fhr2.inoperative
            # One fetus may move between the channels, so each stands in for the other. Not if they have lately
            # disagreed: they may be twins after all, and one's dropout would pass for its recovery.
            if self._agreed_s >= APART_S:
                if not one:
                    one, false_one = two, false_two
                elif not two:
                    two, false_two = one, false_one
        first.step(one, self.limits, false_one, lost_one, off_one)
        other.step(two, self.limits, false_two, lost_two, off_two)

        # A bradycardia on the second channel alone is not the first channel's fetus, twins known or not.
        alone = other.very_low.lasted_s and self._agreed_s < APART_S and first.low.lasted_s < MATERNAL_S
        self._report_rates(first, 1, found)
        self._report_rates(other, 2 if twins or alone else 1, found)
        if not self.standby and not silent_s:
            _report_loss(first, 1, found)
            if twins:
                _report_loss(other, 2, found)
        if self._same_twin.lasted_s:
            found.append(Condition("twin_coincidence", None, self._same_twin.lasted_s))

    def _report_rates(self, lane: _Lane, fetus: int, found: list[Condition]) -> None:
        maternal = lane.maternal.lasted_s >= MATERNAL_S
        if lane.very_low.lasted_s:
            found.append(Condition("bradycardia", fetus, lane.very_low.lasted_s, may_be_maternal=maternal))
        stands_in = False
        for name, timer in (("low_rate", lane.low), ("high_rate", lane.high)):
            if timer.lasted_s < self._delays_s[name]:
                continue
            # It stands in only when it is due itself, so that one of the two always sounds.
            if lane.maternal.lasted_s >= self._delays_s["maternal_coincidence"]:
                stands_in = True
            else:
                found.append(Condition(name, fetus, timer.lasted_s, may_be_maternal=maternal and timer is lane.low))
        if maternal:
            found.append(Condition("maternal_coincidence", fetus, lane.maternal.lasted_s, urgent=stands_in))


def _report_loss(lane: _Lane, fetus: int, found: list[Condition]) -> None:
    if lane.unplugged_s:
        found.append(Condition("transducer_off", fetus, lane.unplugged_s))
    if lane.lost.lasted_s:
        found.append(Condition("signal_lost", fetus, lane.lost.lasted_s, fading=not lane.blank_s))
