"""Turns a demand into bursts and flashes over time."""

import math
from typing import get_args

from ctg_edge.annunciator.channel import Heartbeat, Output
from ctg_edge.annunciator.panel import Panel
from ctg_edge.annunciator.signals import BURSTS, FLASHES, SELF_TEST, Burst, Colour
from ctg_edge.annunciator.speaker import LATENCY_S, Speaker
from ctg_edge.domain.alarm import Priority

_COLOURS: tuple[Colour, ...] = get_args(Colour)


class Signaller:
    def __init__(self, speaker: Speaker, panel: Panel) -> None:
        self._speaker = speaker
        self._panel = panel
        self._burst: Burst | None = None
        self._burst_at = self._flash_at = self._test_at = -math.inf
        self._visible: Priority | None = None

    @property
    def is_busy(self) -> bool:
        return self._burst is not None or self._visible is not None

    def self_test(self, now: float) -> None:
        """One beep of the speaker and the buzzer, and each lamp in turn. An alarm goes before it."""
        self._test_at = now

    def step(self, demand: Heartbeat, now: float) -> bool:
        """True if the button was pressed."""
        self._step_speaker(now)
        if demand.audible or demand.visible:
            self._test_at = -math.inf
        tested = (now - self._test_at) / SELF_TEST.period_s
        testing = tested < 1
        self._sound(SELF_TEST if testing else BURSTS[demand.audible] if demand.audible else None, demand, now)
        lamp = _COLOURS[int(tested * len(_COLOURS))] if testing else self._flash(demand.visible, now)
        return self._panel.step(lamp, self._buzzes(demand, now), now)

    def _step_speaker(self, now: float) -> None:
        before = self._speaker.output
        self._speaker.step(now)
        after = self._speaker.output
        if after.works != before.works:
            self._burst_at = -math.inf  # The burst under way may not have been heard, so it begins again.
        if after != before and (after.works or before == Output()):
            self.self_test(now)  # At start-up, and for a USB card that has been plugged in since.

    def _sound(self, burst: Burst | None, demand: Heartbeat, now: float) -> None:
        if burst is None:
            if self._burst not in (None, SELF_TEST):
                self._speaker.stop()
        elif burst != self._burst or now >= self._burst_at + burst.period_s:
            self._speaker.play(burst, now, demand.volume_percent)
            self._burst_at = now
        self._burst = burst

    def _buzzes(self, demand: Heartbeat, now: float) -> bool:
        # Nothing can detect a speaker pulled from its jack, so the buzzer always doubles the high priority.
        needed = self._burst in (BURSTS[Priority.HIGH], SELF_TEST) or demand.is_test or not self._speaker.output.works
        return self._burst is not None and needed and self._burst.is_sounding(now - self._burst_at - LATENCY_S)

    def _flash(self, visible: Priority | None, now: float) -> Colour | None:
        if visible != self._visible:
            self._visible, self._flash_at = visible, now
        if visible is None or not FLASHES[visible].is_lit(now - self._flash_at):
            return None
        return FLASHES[visible].colour
