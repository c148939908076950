"""A box that the rig runs itself: `ctg-edge run` as a separate process, with a folder of its own."""

import contextlib
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

from ctg_edge.annunciator.signals import BURSTS, render
from hil_tests.box import PATIENCE_S, Box, RigError, wait_for

INJECT = Path(__file__).with_name("inject")


def ctg_edge(*arguments: object) -> str:
    """Run a command of the product, and return what it prints."""
    done = subprocess.run(_command(*arguments), capture_output=True, text=True, check=False)
    if done.returncode:
        raise RigError(f"ctg-edge {arguments[0]} failed: {done.stderr.strip()}")
    return done.stdout


def _command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "ctg_edge", *map(str, arguments)]


@cache
def _priority_by_first_bytes() -> dict[str, str]:
    """As `inject/aplay` logs them."""
    return {render(burst, 100).lstrip(b"\0")[:64].hex(): priority.value for priority, burst in BURSTS.items()}


class OwnBox(Box):
    def __init__(self, folder: Path, port: str, protocol: str) -> None:
        super().__init__("")
        self.folder = folder
        self.data_dir = folder / "data"
        self.settings = ""
        self.plan: dict[str, Any] = {"boots": 0, "dying_imports": [], "functions": {}, "wall_clock": False}
        """Read by `inject/sitecustomize.py`."""
        self.environment = os.environ | {
            "CTG_RIG": str(folder),
            "PATH": os.pathsep.join([str(folder), os.environ.get("PATH", os.defpath)]),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(INJECT), os.environ.get("PYTHONPATH")])),
        }
        self.log: list[str] = []
        self._flags = ("--port", port, "--protocol", protocol, "--data-dir", self.data_dir, "--http", "127.0.0.1:0")
        self._process: subprocess.Popen[str] | None = None

    @property
    def pid(self) -> int:
        assert self._process
        return self._process.pid

    def start(self) -> None:
        (self.folder / "plan.json").write_text(json.dumps(self.plan))
        (self.folder / "settings.toml").write_text(self.settings)
        # Written here, since an installer may drop the script's mode, and this Python may not be on the path.
        (player := self.folder / "aplay").write_text(
            f"#!/bin/sh\nexec {shlex.join([sys.executable, '-IS', str(INJECT / 'aplay')])}\n"
        )
        player.chmod(0o755)
        already = len(self.log)
        # A pipe rather than a file, which the full disk would stop too.
        self._process = process = subprocess.Popen(
            _command("run", *self._flags, "--config", self.folder / "settings.toml"),
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        threading.Thread(target=self._keep_log, args=(process,), daemon=True).start()

        def address() -> re.Match[str] | None:
            if process.poll() is not None:
                raise RigError(f"The runtime ended with status {process.returncode}")
            return re.search(r"http://\S+", "".join(self.log[already:]))

        self.url = wait_for("the runtime to start", address)[0]

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def stop(self) -> None:
        assert self._process
        self._process.terminate()
        try:
            if status := self._process.wait(PATIENCE_S):
                raise RigError(f"The runtime ended with status {status}")
        except subprocess.TimeoutExpired as error:
            raise RigError("The runtime does not stop") from error

    def close(self) -> None:
        """Leave nothing running. The annunciator is built to outlive a runtime that is killed."""
        if self._process and self._process.poll() is None:
            self._process.send_signal(signal.SIGCONT)
            with contextlib.suppress(RigError):
                self.stop()
        self.kill()
        for pid in self.annunciators():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    def annunciators(self) -> set[int]:
        """The living processes that have played through this box's sound card."""
        pids = set()
        for pid in {pid for _, pid, _ in self._sound_log()}:
            with contextlib.suppress(OSError):
                if f"CTG_RIG={self.folder}\0".encode() in Path(f"/proc/{pid}/environ").read_bytes():
                    pids.add(pid)
        return pids

    def sounds(self) -> list[tuple[float, str]]:
        """When each pulse of an alarm began, with its priority."""
        names = _priority_by_first_bytes()
        return [(unix, names[start]) for unix, _, start in self._sound_log() if start in names]

    def _sound_log(self) -> list[tuple[float, int, str]]:
        path = self.folder / "sound.log"
        rows = map(str.split, path.read_text().splitlines() if path.exists() else ())
        return [(float(unix), int(pid), start) for unix, pid, start in rows]

    def _keep_log(self, process: subprocess.Popen[str]) -> None:
        assert process.stdout
        with process.stdout as lines:
            for line in lines:
                self.log.append(line)
