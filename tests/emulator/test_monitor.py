"""The stand-in is spoken to with raw frames, and its clock is simulated where timing matters."""

import os
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest

from ctg_edge.emulator import monitor as monitor_module
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import Monitor
from ctg_edge.link.framing import Deframer, frame
from tests.link.bench import linked, playing, ramp, receive, samples


class Bench:
    """A line and a clock in one. `script` gives the requests by time; the monitor is stopped at `until_s`."""

    baud = 1200

    def __init__(self, monkeypatch, script, until_s=100, **options):
        self.now_s, self.script, self.until_s, self.writes = 0.0, sorted(script.items()), until_s, []
        monkeypatch.setattr(monitor_module, "time", SimpleNamespace(monotonic=lambda: self.now_s, sleep=self.sleep))
        self.monitor = Monitor(self, **options)

    def sleep(self, wait_s):
        self.now_s += wait_s + 1e-9
        if self.now_s > self.until_s:
            self.monitor.stop()

    def read(self, wait_s):
        self.sleep(wait_s)
        if not self.script or self.script[0][0] > self.now_s:
            return b""
        step = self.script.pop(0)[1]
        return frame(step) if isinstance(step, bytes) else step() or b""

    def write(self, data, wait_s):
        self.writes.append((self.now_s, data))
        return len(data)

    def waiting(self):
        return 0

    def times(self, kind=b"C"):
        deframer = Deframer()
        found = [t_s for t_s, data in self.writes for payload in deframer.feed(data) if payload.startswith(kind)]
        return pytest.approx(found, abs=0.06)


def test_it_is_silent_until_asked_and_obeys_each_request(monkeypatch):
    bench = Bench(monkeypatch, {5: b"?I", 10: b"G", 11.5: b"G", 12.5: b"H", 20: b"G", 21.5: b"?C", 30: b"?C"})
    bench.monitor.run(ramp(20))
    assert bench.times(b"I") == [5]
    assert bench.times() == [10, 11, 12, 20, 21, 21.5, 30]


def test_a_restart_announces_itself_and_ends_auto_send(monkeypatch):
    bench = Bench(monkeypatch, {0: b"G", 1.5: lambda: bench.monitor.restart()})
    bench.monitor.run(ramp(20))
    assert (bench.times(), bench.times(b"I")) == ([0, 1], [1.5])


def test_a_fast_stretch_then_real_time_then_a_change_of_speed(monkeypatch):
    bench = Bench(monkeypatch, {0: b"G", 2.1: lambda: setattr(bench.monitor, "speed", 4)})
    bench.monitor.run(ramp(54), fast_until_s=50)
    assert bench.times() == [0] * 50 + [1, 2, 2.25, 2.5]


def test_pacing_takes_as_long_as_1200_baud(monkeypatch):
    bench = Bench(monkeypatch, {0: b"G"}, paced=True)
    bench.monitor.run(ramp(2))
    assert {len(data) for _, data in bench.writes} == {1}
    frame_s = len(bench.writes) / 2 / 120
    assert bench.times() == [frame_s, 1 + frame_s]


def test_a_replay_keeps_its_timing_and_ignores_requests(monkeypatch):
    bench = Bench(monkeypatch, {3: b"?I", 3.5: b"?C"}, speed=2)
    bench.monitor.replay([(0, frame(b"C")), (2, frame(b"C")), (8, frame(b"C"))])
    assert (bench.times(), bench.times(b"I")) == ([3, 4, 8], [])


def test_a_full_line_holds_the_trace_back():
    with playing(ramp(3000), protocol="coro115") as monitor:
        while monitor.line.waiting() < 2000:
            monitor.line.read(0.01)
        assert monitor.sent_s < 3000
        with linked(monitor.line.path, protocol="coro115") as link:
            assert samples(receive(link, 3000)) == samples(ramp(3000))


@contextmanager
def foreign_port():
    near, far = os.openpty()
    try:
        yield near, os.ttyname(far)
    finally:
        os.close(near)
        os.close(far)


def test_it_answers_on_a_port_that_it_is_given():
    with foreign_port() as (near, path), closing(Line(path)) as line:
        os.write(near, frame(b"?I"))
        Monitor(line).answer(wait_s=30)
        assert Deframer().feed(os.read(near, 100))[0].startswith(b"ISYNTH A20")
