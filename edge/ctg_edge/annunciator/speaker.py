"""Plays through ALSA's `aplay`. A driver that hangs or crashes then takes a child with it, and not the lamp.

One `aplay` holds the device for good, and is fed silence between bursts. A display mutes its speaker for a second or
two whenever a stream begins, which is longer than a low or medium burst. And a card that stops taking samples shows
within seconds, alarm or no alarm.
"""

import contextlib
import fcntl
import os
import select
import subprocess

from ctg_edge.annunciator.channel import Output
from ctg_edge.annunciator.signals import SAMPLE_RATE_HZ, Burst, render
from ctg_edge.domain.settings import AnnunciatorSettings

BUFFER_S = 0.25
"""What the card holds, and so how long this process may be held up without a break in the stream."""
LATENCY_S = BUFFER_S + 0.1
"""From `play` to the sound: the card's buffer and the pipe's."""
WARM_UP_S = 2.5
"""A player works once it has taken this much: more than its buffers hold, and time for a display to unmute."""
OPENING_S = 10.0
STALL_S = 2.0
"""How long a player may take no samples: while it warms up, and afterwards."""
RETRY_S = 10.0
"""A player that has failed is started again at each burst, and this often between them."""

_BYTES_PER_S = 2 * SAMPLE_RATE_HZ
_CHUNK_BYTES = select.PIPE_BUF
"""A write of this size is whole or nothing, so no sample is ever split."""
_PIPE_BYTES = 2 * _CHUNK_BYTES
_FASTEST_CARD = 1.02
_MOST_AHEAD_S = 0.5
"""The card's clock sets the pace. These two bound it for a device that has none, such as a file."""
_KILL_WAIT_S = 0.1
_COMPLAINT_BYTES = 200


class _Player:
    """One run of `aplay`. No method waits for it."""

    def __init__(self, device: str, now: float) -> None:
        command = ["aplay", "-q", "-t", "raw", "-f", "S16", "-c", "1", "-r", str(SAMPLE_RATE_HZ)]
        command += ["-B", str(round(BUFFER_S * 1e6)), "-D", device]
        self.process = subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stderr=subprocess.PIPE)
        assert self.process.stdin
        assert self.process.stderr
        self._samples, self._complaints = self.process.stdin, self.process.stderr
        with contextlib.suppress(OSError):  # A larger pipe only delays the sound.
            fcntl.fcntl(self._samples, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        for pipe in (self._samples, self._complaints):
            os.set_blocking(pipe.fileno(), False)
        self.taken_s = 0.0
        self.took_at = self._started_at = now
        self._said = b""

    def feed(self, samples: memoryview, now: float) -> memoryview:
        """Gives it all that it will take, with silence after `samples`. Returns the rest of them."""
        with contextlib.suppress(OSError):
            while self.taken_s < (now - self._started_at) * _FASTEST_CARD + _MOST_AHEAD_S:
                os.write(self._samples.fileno(), bytes(samples[:_CHUNK_BYTES]).ljust(_CHUNK_BYTES, b"\0"))
                samples, self.took_at = samples[_CHUNK_BYTES:], now
                self.taken_s += _CHUNK_BYTES / _BYTES_PER_S
        return samples

    def last_complaint(self) -> str:
        """To be called often: `aplay` reports each underrun, and would block once that pipe was full."""
        self._said = (self._said + (self._complaints.read(_PIPE_BYTES) or b""))[-_COMPLAINT_BYTES:]
        return self._said.decode(errors="replace").strip().rpartition("\n")[2]

    def kill(self) -> None:
        self.process.kill()
        self._samples.close()
        self._complaints.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(_KILL_WAIT_S)


class Speaker:
    """`step` must be called several times within `BUFFER_S`."""

    def __init__(self, settings: AnnunciatorSettings) -> None:
        self.output = Output()
        self._settings = settings
        self._player: _Player | None = None
        self._killed: _Player | None = None
        self._unplayed = memoryview(b"")
        self._retry_at = 0.0

    def play(self, burst: Burst, now: float, volume_percent: int | None = None) -> None:
        """Start a burst, cutting short any other. None is the volume in the settings."""
        self._unplayed = memoryview(render(burst, volume_percent or self._settings.volume_percent))
        self._retry_at = now

    def stop(self) -> None:
        """Cut the burst short. The stream goes on."""
        self._unplayed = memoryview(b"")

    def step(self, now: float) -> None:
        if self._player is None and now >= self._retry_at:
            self._open(now)
        if (player := self._player) is None:
            self.stop()
            return
        self._unplayed = player.feed(self._unplayed, now)
        status, complaint, is_warm = player.process.poll(), player.last_complaint(), player.taken_s >= WARM_UP_S
        if status is not None:
            self._fail(complaint or f"aplay ended with status {status}", now)
        elif now - player.took_at > (STALL_S if is_warm else OPENING_S):
            self._fail("the sound card does not take samples", now, hung=True)
        elif is_warm:
            self.output = Output(worked=True)

    def close(self) -> None:
        if self._player is not None:
            self._player.kill()
            self._player, self._killed = None, self._player

    def _open(self, now: float) -> None:
        if self._killed and self._killed.process.poll() is None:  # Another would only queue up behind it.
            self._fail("the sound card's driver hangs", now, hung=True)
            return
        try:
            self._player = _Player(self._settings.sound_device, now)
        except FileNotFoundError:
            self._fail("aplay is not installed (Debian's alsa-utils)", now)
        except (OSError, ValueError) as error:
            self._fail(f"aplay cannot start: {getattr(error, 'strerror', None) or error}", now)

    def _fail(self, fault: str, now: float, hung: bool = False) -> None:
        self.close()
        # One that was working is tried again at once.
        self._retry_at = now if self.output.works else now + RETRY_S
        self.output = Output(self.output.worked, fault, hung or self.output.hung)
