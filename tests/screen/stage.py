"""A real `Screen` whose loop is played by the test, for states that a labour would take hours to reach."""

import threading

from msgspec.structs import replace

from ctg_edge.domain.state import Case, Rates, State
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.screen.server import Screen
from tests.screen.client import Client

CASE = Case("case-1", 1_800_000_000)
"""It starts at 08:00:00 UTC."""


def steady(fhr1=140.0, fhr2=0.0, mhr=0.0, toco=10.0):
    return Second(Channel((fhr1,) * 4), Channel((fhr2,) * 4), Channel((mhr,) * 4), (toco,) * 4)


def numbered(t_s):
    """A second that differs from its neighbours, and that in time takes every rate on the wire's grid."""
    return Second(Channel(tuple((4 * t_s + n) % 1201 / 4 for n in range(4))), toco=(t_s % 256 / 2,) * 4)


class Stage:
    def __init__(self, settings, data_dir):
        self.commands = []
        self.screen = Screen(settings, data_dir, self.commands.append)
        self.client = Client(self.screen.start())
        self.recorders = [self.screen.recorder]
        self.state = State()
        self._lock = threading.RLock()
        self._stopped = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def open_case(self, case=CASE, t_s=0):
        with self._lock:
            for recorder in self.recorders:
                recorder.open_case(case)
            running = {"receiving": True, "standby": False, "analysis": "running"}
            self.show(case=case, t_s=t_s, rates=Rates(140, None, 80, 10), **running)

    def play(self, seconds):
        """None is a second that is skipped."""
        with self._lock:
            t_s = self.state.t_s
            for second in seconds:
                for recorder in self.recorders if second else ():
                    recorder.add_second(t_s, second)
                t_s += 1
            self.show(t_s=t_s)

    def record(self, *entries):
        for entry in entries:
            for recorder in self.recorders:
                recorder.add_entry(entry)

    def show(self, **changes):
        with self._lock:
            self.state = replace(self.state, **changes)
            self.screen.publish(self.state)

    def keep_going(self, second=None):
        """Add this second, or else only publish, twice a second from now on."""
        self._second = second
        if not self._ticker.is_alive():
            self._ticker.start()

    def close(self):
        self._stopped.set()
        self.screen.close()

    def _tick(self):
        while not self._stopped.wait(0.5):
            self.play([self._second] if self._second else [])
