"""The real `ctg-edge run`, with a stand-in monitor on its pseudo-terminal."""

import math
import queue
import signal
import socket
import subprocess
import sys
import threading

from ctg_edge.domain.trace import Second
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import REPLAY, Monitor
from tests.screen.client import Client, until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Bedside:
    """Between the things it is given to play, the monitor repeats `holding` once a second, or is silent."""

    def __init__(self, folder, settings="", identity=REPLAY):
        self.holding = None
        self.client = Client(f"http://127.0.0.1:{free_port()}")
        self._folder = folder
        (folder / "settings.toml").write_text(settings)
        self._line = Line()
        self._monitor = Monitor(self._line, identity=identity, speed=math.inf)
        self._script = queue.Queue()
        self._player = threading.Thread(target=self._monitor.run, args=(self._seconds(),), daemon=True)
        self._player.start()
        self.process = None

    def start(self):
        options = {"port": self._line.path, "data-dir": self._folder / "data", "config": self._folder / "settings.toml"}
        options["http"] = self.client.url.removeprefix("http://")
        command = [sys.executable, "-m", "ctg_edge", "run", *(f"--{name}={value}" for name, value in options.items())]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True)
        assert any(self.client.url in line for line in self.process.stdout)
        until(lambda: self.state()["analysis"] != "starting", 500)
        assert self.state()["analysis"] == "running"

    def state(self):
        return self.client.get("/api/state")

    def play(self, messages, then=None):
        """Send these at once, wait until they are assessed, and go on with `then`."""
        messages = list(messages)
        frames = self.state()["link"]["frames"] + len(messages)
        self.holding = then
        self._script.put(messages)
        until(lambda: self.state()["link"]["frames"] >= frames, 300)

    def signal(self, number):
        """To the runtime alone: its annunciator lives on, as on the box."""
        self.process.send_signal(number)

    def close(self):
        self._monitor.stop()
        self._script.put(None)
        self._player.join()
        if self.process:
            self.signal(signal.SIGCONT)
            self.signal(signal.SIGTERM)
            self.process.communicate(timeout=60)
        self._line.close()

    def _seconds(self):
        while True:
            try:
                messages = self._script.get(timeout=1)
            except queue.Empty:
                messages = [self.holding] if self.holding else []
            if messages is None:
                return
            for message in messages:
                if isinstance(message, Second):
                    yield message
                else:
                    self._monitor.send(message)
