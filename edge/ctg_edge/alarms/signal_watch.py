"""One fetus's time without a rate that can be believed. How urgent that is depends on what was last seen."""

from collections.abc import Sequence

from ctg_edge.alarms.loss_timer import MOST_DEBT_S, LossTimer
from ctg_edge.alarms.rate_watch import FALL_SEEN_S, RateWatch
from ctg_edge.alarms.table.rule import HIGH, LOW, MEDIUM
from ctg_edge.alarms.timers import BRIDGE_S
from ctg_edge.domain.alarm import Condition, Priority
from ctg_edge.domain.findings import Findings
from ctg_edge.domain.thresholds import (
    BASELINE_CHANGE_S,
    DEEP_DECELERATION_BPM,
    PATHOLOGICAL_DECELERATION_S,
    PROLONGED_DECELERATION_S,
)

UNSTEADY_DELAYS = {"signal_lost": 3, "maternal_coincidence": 4}
"""An unsteady signal gets this many times the delay to come back, if all was well when it was last seen."""
SETTLED_S = 180
"""The alarm for an unsteady or maternal signal stays until there has been no dropout for this long."""
LONG_LOSS_S = 180
"""No loss is high priority until it has lasted this long."""


class SignalWatch:
    """A lost signal and a doubtful one are one trouble, on one clock: either way, nobody is watching the fetus."""

    def __init__(self, fetus: int, delays_s: dict[str, int]) -> None:
        self._fetus, self._delays_s = fetus, delays_s
        self._rates: Sequence[RateWatch] = ()
        self._loss = LossTimer()
        self._total_loss = LossTimer()
        """The same, unless one channel has the fetus while the other is on the mother."""
        self._blank_s = self._unplugged_s = 0
        self._on_mother = False
        """The latest trouble in this loss was a rate that looked like the mother's, and not a blank."""
        self._settling_s = 0
        """While an alarm waits for the signal to settle: how long ago its trouble began."""
        self._alarming = LOW
        """The highest alarm that this fetus's heart has had during this loss."""
        self._deceleration_s = 0
        """How long ago a deceleration began, if the engine had one under way when the fetus was last watched."""
        self._deep = False

    def step(self, rates: Sequence[RateWatch], unplugged: bool, findings: Findings, alarming: Priority) -> None:
        """`rates` are the channels that may carry this fetus. `alarming` is the highest alarm for its heart."""
        self._rates = rates
        blank = all(rate.blank_s for rate in rates)
        watched = not blank and not any(rate.doubt.now for rate in rates)
        self._blank_s = self._blank_s + 1 if blank else 0
        self._unplugged_s = self._unplugged_s + 1 if blank and unplugged else 0
        self._loss.step(watched)
        self._on_mother |= any(rate.doubt.looks_maternal for rate in rates)
        self._on_mother &= not blank and self._loss.lasted_s > 0
        self._total_loss.step(any(not rate.blank_s and not rate.doubt.now for rate in rates))
        if not self._loss.lasted_s or alarming.rank > self._alarming.rank:
            self._alarming = alarming
        if watched:
            self._note_deceleration(findings)
        elif self._deceleration_s:
            self._deceleration_s += 1
        settled = not self._loss.lasted_s and self._loss.steady_s >= SETTLED_S
        self._settling_s = self._settling_s + 1 if self._settling_s and not settled else 0

    def conditions(self, link_silent: bool) -> list[Condition]:
        """A dead link or an unplugged transducer has its own alarm. That says enough, unless the loss is high."""
        found = []
        if self._unplugged_s and not link_silent:
            found.append(Condition("transducer_off", self._fetus, self._unplugged_s))
        explained = link_silent or self._unplugged_s >= self._delays_s["transducer_off"]
        loss = self._due_loss() if self._loss.lasted_s else None
        if explained and not (loss and loss.at_least is HIGH):
            return found
        if loss is None:
            return found + self._unsteadiness()
        if loss.id == "maternal_coincidence" or self._loss.unsteady:
            self._settling_s = max(self._settling_s, self._loss.age_s)
        return [*found, loss]

    def _unsteadiness(self) -> list[Condition]:
        """Losses that add up are due. A signal that has yet to settle only keeps its alarm going."""
        if self._loss.adds_up:
            due_s = self._delays_s["signal_lost"]
            return [Condition("signal_lost", self._fetus, due_s, age_s=MOST_DEBT_S, wording="unsteady")]
        if self._settling_s:
            return [Condition("signal_lost", self._fetus, age_s=self._settling_s, wording="unsteady")]
        return []

    def _note_deceleration(self, findings: Findings) -> None:
        # A rate that jumps down is no deceleration: a transducer does that when it finds the mother.
        self._deceleration_s = 0 if any(rate.jumped_low for rate in self._rates) else findings.deceleration_s
        self._deep = self._deceleration_s >= FALL_SEEN_S and findings.deceleration_depth_bpm >= DEEP_DECELERATION_BPM

    def _due_loss(self) -> Condition | None:
        loss = self._loss
        maternal = self._blank_s < BRIDGE_S and any(rate.doubt.looks_maternal for rate in self._rates)
        rule_id = "maternal_coincidence" if maternal else "signal_lost"
        fall_s = self._deep_fall_s()
        if maternal and fall_s < PROLONGED_DECELERATION_S:
            fall_s = 0
        in_fall = fall_s > 0 or any(rate.glimpsed_very_low for rate in self._rates)
        priority = self._urgency(in_fall, fall_s)
        all_was_well = priority is LOW and not self._deceleration_s
        delay_s = self._delays_s[rule_id]
        wait_s = delay_s * UNSTEADY_DELAYS[rule_id] if all_was_well and loss.unsteady else delay_s
        if loss.lasted_s < wait_s:
            return None
        wording = "lost_in_fall" if in_fall else ""
        if self._on_mother:
            wording = "unsteady"  # It has parted from the mother's, and is there to be seen.
        return Condition(
            rule_id,
            self._fetus,
            loss.lasted_s,
            age_s=max(loss.age_s, fall_s),
            fading=loss.watched_s > 0,
            at_least=priority,
            wording="" if maternal else wording,
        )

    def _deep_fall_s(self) -> int:
        """How long ago a deep fall began that has not been seen to end, or 0."""
        raw_s = [rate.low.age_s for rate in self._rates if rate.fell_far]
        return max([*raw_s, self._deceleration_s if self._deep else 0])

    def _urgency(self, in_fall: bool, fall_s: int) -> Priority:
        """What was last seen is taken to be going on, and is given the priority that it would have by now."""
        stays_low = any(rate.doubt.looks_maternal and rate.low.lasted_s >= BASELINE_CHANGE_S for rate in self._rates)
        grave = fall_s >= PATHOLOGICAL_DECELERATION_S or stays_low or self._alarming is HIGH
        if grave and self._total_loss.lasted_s >= LONG_LOSS_S:
            return HIGH
        if in_fall or self._alarming is not LOW or self._deceleration_s >= PROLONGED_DECELERATION_S:
            return MEDIUM
        return LOW
