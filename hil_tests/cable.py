"""The line between the stand-in monitor and the box, which the rig can cut, pull out and plug in again."""

import time
from pathlib import Path

from ctg_edge.emulator.line import Line
from hil_tests.box import PATIENCE_S, RigError


class Cable(Line):
    """On a real `port`, or else on a pseudo-terminal that appears in `folder` as tty0, then tty1, and so on."""

    def __init__(self, baud: int, folder: Path, port: str | None = None) -> None:
        super().__init__(port, baud)
        self.pattern = str(folder / "tty*")
        self.deaf = False
        """Nothing that the box sends reaches the monitor."""
        self._folder = folder
        self._plugged = 0
        self._name: Path | None = None
        self._moved_s = time.monotonic()
        self._open = True
        if port is None:
            self.appear()

    def unplug(self) -> None:
        assert self._name
        self._name.unlink()
        self._open = False
        self.close()

    def plug(self) -> None:
        """A new pseudo-terminal, which the box cannot find until `appear`."""
        super().__init__(None, self.baud)
        self._open = True

    def appear(self) -> None:
        self._name = self._folder / f"tty{self._plugged}"
        self._name.symlink_to(self.path)
        self._plugged += 1

    def still_moving(self) -> None:
        self._moved_s = time.monotonic()

    def read(self, wait_s: float) -> bytes:
        self._check_moving("ask for the trace")
        if not self._open:
            time.sleep(wait_s)
            return b""
        heard = super().read(wait_s)
        return b"" if self.deaf else heard

    def write(self, data: bytes, wait_s: float) -> int:
        self._check_moving("read the line")
        return super().write(data, wait_s)

    def _check_moving(self, what: str) -> None:
        if time.monotonic() - self._moved_s > PATIENCE_S:
            raise RigError(f"Waited {PATIENCE_S} s for the box to {what}")
