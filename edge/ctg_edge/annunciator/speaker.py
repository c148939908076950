"""Plays through ALSA's `aplay`. A driver that hangs or crashes then takes a child with it, and not the lamp."""

import os
import subprocess

from ctg_edge.annunciator.channel import Output
from ctg_edge.annunciator.signals import SAMPLE_RATE_HZ, Burst, render
from ctg_edge.domain.settings import AnnunciatorSettings

CHECK_EVERY_S = 10.0
"""Between alarms, silence is played this often, so that a card that comes or goes is noticed."""
OVERRUN_S = 10.0
_BYTES_PER_S = 2 * SAMPLE_RATE_HZ
_SILENCE = bytes(_BYTES_PER_S // 10)


class Speaker:
    def __init__(self, settings: AnnunciatorSettings) -> None:
        self.output = Output()
        self._volume_percent = settings.volume_percent
        self._command = ["aplay", "-q", "-t", "raw", "-f", "S16", "-c", "1", "-r", str(SAMPLE_RATE_HZ)]
        self._command += ["-D", settings.sound_device]
        self._player: subprocess.Popen[bytes] | None = None
        self._overdue_at = self._check_at = 0.0

    def play(self, burst: Burst, now: float) -> None:
        """Start a burst, cutting short any other."""
        self._start(render(burst, self._volume_percent), now)

    def step(self, now: float) -> None:
        if self._player is None:
            if now >= self._check_at:
                self._start(_SILENCE, now)
        elif self._player.poll() is not None:
            complaint = self._player.communicate()[1].decode(errors="replace").strip().rpartition("\n")[2]
            code, self._player = self._player.returncode, None
            self._report(None if code == 0 else complaint[:200] or f"aplay ended with status {code}")
        elif now > self._overdue_at:
            self.stop()
            self._report("the sound card does not take samples")

    def stop(self) -> None:
        player, self._player = self._player, None
        if player is not None:
            player.kill()
            try:
                player.communicate(timeout=0.5)
            except subprocess.TimeoutExpired:
                self._report("the sound card's driver hangs")

    def _start(self, samples: bytes, now: float) -> None:
        self.stop()
        self._overdue_at = now + len(samples) / _BYTES_PER_S + OVERRUN_S
        self._check_at = now + CHECK_EVERY_S
        try:
            # A file in memory: a burst is more than a pipe holds, and the disk may be full.
            with os.fdopen(os.memfd_create("burst"), "w+b") as source:
                source.write(samples)
                source.seek(0)
                self._player = subprocess.Popen(self._command, stdin=source, stderr=subprocess.PIPE)
        except FileNotFoundError:
            self._report("aplay is not installed (Debian's alsa-utils)")
        except OSError as error:
            self._report(f"aplay cannot start: {error.strerror}")

    def _report(self, fault: str | None) -> None:
        self.output = Output(self.output.worked or fault is None, fault)
