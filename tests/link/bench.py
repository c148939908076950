"""A stand-in monitor on a thread and a link to it, for tests that use a real pseudo-terminal."""

import threading
import time
from contextlib import closing, contextmanager

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import Monitor
from ctg_edge.link.port import Link

PATIENCE_S = 60


def ramp(count):
    """Seconds that all differ from their neighbours, in whole bpm so that both protocols carry them exactly."""
    return [
        Second(Channel(tuple(float(60 + (4 * t + i) % 140) for i in range(4))), toco=(t % 100, 8.0, 1.5, 8.0))
        for t in range(count)
    ]


def samples(messages):
    return [(each.fhr1.bpm, each.fhr2.bpm, each.toco) for each in messages if isinstance(each, Second)]


def linked(port, capture=None, **settings):
    return closing(Link(LinkSettings(port=str(port), **settings), capture))


@contextmanager
def playing(seconds, **options):
    with closing(Line()) as line:
        monitor = Monitor(line, **{"speed": float("inf"), **options})
        thread = threading.Thread(target=monitor.run, args=(seconds,))
        thread.start()
        try:
            yield monitor
        finally:
            monitor.stop()
            thread.join()


def poll_until(link, done):
    messages, deadline = [], time.monotonic() + PATIENCE_S
    while not done(messages):
        assert time.monotonic() < deadline, link.status
        messages += link.poll(0.05)
    return messages


def receive(link, count):
    return poll_until(link, lambda messages: len(samples(messages)) >= count)


def problem(link, words):
    poll_until(link, lambda _: words in (link.status.problem or ""))
    return link.status.problem
