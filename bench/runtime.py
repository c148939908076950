"""The running box, as a separate process on one core, fed through a pseudo-terminal."""

import asyncio
import contextlib
import json
import math
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from itertools import chain, cycle, islice
from pathlib import Path

import aiohttp
import numpy as np

from bench.table import print_table
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import REPLAY, Monitor
from ctg_edge.recordings import read_recording
from ctg_edge.screen.live import PROTOCOL
from hil_tests.box import Box, wait_for

HOUR_S = 3600
VIEWERS = 3
LATENCY_FRAMES, LATENCY_SPACING_S = 3600, 0.015
REAL_TIME_S = 120
BRADYCARDIA = Second(Channel((70.0, 70.25, 70.0, 69.75)))


class Bench:
    """One data folder and one line, and a runtime that can be started on them again and again."""

    def __init__(self, core: int, stack: contextlib.ExitStack) -> None:
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.line = stack.enter_context(contextlib.closing(Line()))
        self.monitor = Monitor(self.line, identity=REPLAY, speed=math.inf)
        self._core, self._stack = core, stack

    def start(self, *program: str) -> float:
        """Returns when it was started."""
        flags = ("run", "--port", self.line.path, "--data-dir", str(self.folder), "--http", "127.0.0.1:0")
        command = ["taskset", "-c", str(self._core), sys.executable, "-m", *(program or ["ctg_edge"]), *flags]
        started = time.monotonic()
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        self._stack.callback(self.stop)
        self.box = Box(re.search(r"http://\S+", self.process.stdout.readline())[0])
        return started

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def state(self) -> dict:
        return self.box.ask("state")

    def play(self, seconds: Iterable[Second]) -> None:
        frames = self.state()["link"]["frames"]
        for second in seconds:
            self.monitor.send(second)
            frames += 1
        wait_for("the trace to be read", lambda: self.state()["link"]["frames"] >= frames)

    def memory_mb(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"{field}:\s*(\d+)", status)[1]) * 1024 / 1e6

    def cpu_s(self) -> float:
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def report(labours: list[Path], core: int) -> None:
    recordings = [read_recording(path) for path in labours]

    def trace() -> Iterator[Second]:
        return chain.from_iterable(recording.seconds() for recording in cycle(recordings))

    def rows() -> Iterator[tuple[str, str]]:
        for measure in (_latency, _long_case, _resuming):
            with contextlib.ExitStack() as stack:
                yield from measure(Bench(core, stack), trace())

    print_table(("Measure", "Result"), list(rows()))


def _latency(bench: Bench, trace: Iterator[Second]) -> Iterator[tuple[str, str]]:
    times = bench.folder / "published.json"
    bench.start("bench.timed_run", str(times))
    bench.box.wait_for_analysis()
    bench.play(islice(trace, HOUR_S))
    sent = {}
    with _viewers(bench.box.url, VIEWERS):
        for t_s, second in enumerate(islice(trace, LATENCY_FRAMES), bench.state()["t_s"] + 1):
            time.sleep(LATENCY_SPACING_S)
            sent[t_s] = time.monotonic()
            bench.monitor.send(second)
        wait_for("the last frame", lambda: bench.state()["t_s"] >= max(sent))
    bench.stop()
    published = sorted((int(t_s), at) for t_s, at in json.loads(times.read_text()).items())
    # Frames that arrive together are published together.
    covering = np.searchsorted([t_s for t_s, _ in published], list(sent))
    waits_ms = 1000 * (np.array([at for _, at in published])[covering] - list(sent.values()))
    typical, p99 = np.percentile(waits_ms, (50, 99))
    yield f"Last byte to alarm state published, {VIEWERS} viewers", f"median {typical:.2f} ms, p99 {p99:.2f} ms"


def _long_case(bench: Bench, trace: Iterator[Second]) -> Iterator[tuple[str, str]]:
    started = bench.start()
    bench.monitor.send(next(trace))
    wait_for("an assessed second", lambda: (state := bench.state())["t_s"] and state["analysis"] == "running")
    yield "Start to first assessed second", f"{time.monotonic() - started:.2f} s"

    with _viewers(bench.box.url, 1):
        bench.play(islice(trace, 12 * HOUR_S))
        cpu_s, started = bench.cpu_s(), time.monotonic()
        for count, second in enumerate(islice(trace, REAL_TIME_S), 1):
            bench.monitor.send(second)
            time.sleep(max(0.0, started + count - time.monotonic()))
        yield "CPU at real-time pace, one viewer", f"{(bench.cpu_s() - cpu_s) / (time.monotonic() - started):.2%}"
        early_mb = bench.memory_mb()
        bench.play(islice(trace, 60 * HOUR_S))
        late_mb = bench.memory_mb()
    yield (
        "Resident memory of `run` at hour 72",
        f"{late_mb:.0f} MB, {bench.memory_mb('RssAnon'):.0f} MB of it not files",
    )
    yield "Its peak, start-up included", f"{bench.memory_mb('VmHWM'):.0f} MB"
    yield "Growth from hour 12 to hour 72", f"{late_mb - early_mb:.1f} MB"


def _resuming(bench: Bench, trace: Iterator[Second]) -> Iterator[tuple[str, str]]:
    bench.start()
    bench.box.wait_for_analysis()
    bench.play(chain(islice(trace, 12 * HOUR_S), [BRADYCARDIA] * 400))
    case = bench.state()["case"]
    bench.stop()
    started = bench.start()

    def right() -> bool:
        state = bench.state()
        return state["case"] == case and any(alarm["priority"] == "high" for alarm in state["alarms"])

    wait_for("the alarm", right)
    alarm_s = time.monotonic() - started
    wait_for("the analysis", lambda: bench.state()["analysis"] == "running")
    yield (
        "Resuming a 12-hour case",
        f"its alarms at {alarm_s:.2f} s, its analysis at {time.monotonic() - started:.2f} s",
    )


@contextlib.contextmanager
def _viewers(url: str, count: int) -> Iterator[None]:
    leaving = threading.Event()

    async def view() -> None:
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{url}/api/live", protocols=[PROTOCOL]) as live,
        ):
            async for _ in live:
                if leaving.is_set():
                    return

    threads = [threading.Thread(target=asyncio.run, args=(view(),)) for _ in range(count)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        leaving.set()
        for thread in threads:
            thread.join()
