"""Turns a demand into bursts and flashes over time."""

import math
from typing import get_args

from ctg_edge.annunciator.channel import Heartbeat
from ctg_edge.annunciator.panel import Panel
from ctg_edge.annunciator.signals import BURSTS, FLASHES, SELF_TEST, Burst, Colour
from ctg_edge.annunciator.speaker import Speaker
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
        if demand != Heartbeat():
            self._test_at = -math.inf
        tested = (now - self._test_at) / SELF_TEST.period_s
        testing = tested < 1
        buzzer = self._sound(SELF_TEST if testing else BURSTS[demand.audible] if demand.audible else None, now)
        lamp = self._flash(demand.visible, now)
        return self._panel.step(_COLOURS[int(tested * len(_COLOURS))] if testing else lamp, buzzer, now)

    def _sound(self, burst: Burst | None, now: float) -> bool:
        """Keep the speaker going, and say whether the buzzer is on."""
        if burst is None:
            if self._burst not in (None, SELF_TEST):
                self._speaker.stop()
        elif burst != self._burst or now >= self._burst_at + burst.period_s:
            self._speaker.play(burst, now)
            self._burst_at = now
        self._burst = burst
        had_failed = self._speaker.output.fault is not None
        self._speaker.step(now)
        if had_failed and self._speaker.output.fault is None:
            self.self_test(now)  # A USB card can appear after start-up, and has not been heard yet.
        # Nothing can detect a speaker pulled from its jack, so the buzzer always doubles the high priority.
        needed = burst in (BURSTS[Priority.HIGH], SELF_TEST) or self._speaker.output.fault is not None
        return burst is not None and needed and burst.is_sounding(now - self._burst_at)

    def _flash(self, visible: Priority | None, now: float) -> Colour | None:
        if visible != self._visible:
            self._visible, self._flash_at = visible, now
        if visible is None or not FLASHES[visible].is_lit(now - self._flash_at):
            return None
        return FLASHES[visible].colour
