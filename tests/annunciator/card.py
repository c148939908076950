"""A stand-in `aplay`, which keeps what it is given."""

import contextlib
import os
import signal
import time

from ctg_edge.annunciator.signals import render

PLAYER = """#!/bin/sh
cd {folder}
[ -e unplugged ] && echo 'No such device' >&2 && exit 1
echo $$ >>players
[ -e hanging ] && exec sleep 60
exec cat >>heard
"""


def until(condition, each=lambda: None):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        each()
        time.sleep(0.02)


class Card:
    def __init__(self, folder):
        self._folder = folder
        for name in ("heard", "players"):
            (folder / name).touch()
        (folder / "aplay").write_text(PLAYER.format(folder=folder))
        (folder / "aplay").chmod(0o755)

    @property
    def players(self):
        """The process of each opening of the device."""
        return list(map(int, (self._folder / "players").read_text().split()))

    def played(self, burst, volume_percent=100):
        """How many times."""
        return (self._folder / "heard").read_bytes().count(render(burst, volume_percent).strip(b"\0"))

    def unplug(self):
        self._become("unplugged", signal.SIGKILL)

    def hang(self):
        self._become("hanging", signal.SIGSTOP)

    def plug_in(self):
        for name in ("unplugged", "hanging"):
            (self._folder / name).unlink(missing_ok=True)

    def _become(self, state, signal_number):
        (self._folder / state).touch()
        for player in self.players[-1:]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(player, signal_number)
