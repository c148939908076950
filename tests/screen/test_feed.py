"""The loop's side keeps to a fixed memory."""

import tracemalloc

from hypothesis import given
from hypothesis import strategies as st

from ctg_edge.domain.findings import Minute
from ctg_edge.screen.feed import Feed
from ctg_edge.screen.past import columns
from tests.screen.stage import CASE, numbered, steady


@given(st.lists(st.integers(1, 25), min_size=1, max_size=40), st.integers(0, 30), st.integers(0, 30))
def test_the_ring_agrees_with_a_dictionary(steps, back_s, length_s):
    feed, added, t_s = Feed(trace_s=10), {}, 0
    feed.open_case(CASE)
    for step in steps:
        t_s += step
        added[t_s] = numbered(t_s)
        feed.add_second(t_s, added[t_s])
    from_s = max(t_s - back_s, 0)
    start_s, rows = feed.rows(CASE.id, from_s, from_s + length_s)
    assert start_s == min(max(from_s, min(added), t_s - 9), from_s + length_s)
    expected = [
        added[t].fhr1.bpm if t in added and t >= start_s else (0,) * 4 for t in range(from_s, from_s + length_s)
    ]
    assert columns(rows)["fhr1"] == [bpm for samples in expected for bpm in samples]


def test_memory_stops_growing():
    feed, second = Feed(), steady()
    analyses = {"epoch": {f"feature_{n}": n / 7 for n in range(100)}}
    feed.open_case(CASE)

    def held_after(hours):
        for t_s in range(hours.start * 3600, hours.stop * 3600, 60):
            feed.add_second(t_s, second)
            feed.add_entry(Minute(t_s, 1, analyses=analyses))
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = held_after(range(4)), held_after(range(4, 72))
    finally:
        tracemalloc.stop()
    assert late - early < 500_000  # The entries come to 12 MB; Python's own free lists take up to 0.4 MB.
