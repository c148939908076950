"""Made-up cases, and ways to wait for the store's thread."""

import time
from contextlib import closing

from ctg_edge.domain.settings import StoreSettings
from ctg_edge.domain.state import Case
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.store.reader import Reader
from ctg_edge.store.recorder import Store

CASE = Case("one", 1_700_000_000.0)


def second(t_s):
    """Differs from its neighbours, so a lost or moved second shows."""
    bpm = 100.0 + t_s % 61
    return Second(Channel((bpm, bpm + 0.25, bpm + 0.5, 0.0)), mhr=Channel((80.75,) * 4), toco=(t_s % 97 / 2,) * 4)


def numbered(times_s):
    return [(t_s, second(t_s)) for t_s in times_s]


def opened(data_dir, **settings):
    return closing(Store(data_dir, StoreSettings(**settings)))


def add(store, times_s):
    for t_s in times_s:
        store.add_second(t_s, second(t_s))


def record(data_dir, times_s, entries=(), case=CASE, end_s=None):
    with opened(data_dir) as store:
        store.open_case(case)
        add(store, times_s)
        for entry in entries:
            store.add_entry(entry)
        if end_s is not None:
            store.close_case(end_s)
    return Reader(data_dir)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
