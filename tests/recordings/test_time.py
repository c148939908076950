"""Stamps are evidence about a steady clock. The expected value is the tracing that was stamped."""

import numpy as np
import pytest

from ctg_edge.errors import InputError
from tests.recordings.tracing import assert_same, changed, labour, stamped, table, tracing

TRACING = tracing(600)
ROW = np.arange(2400)


def stalled(rng):
    """Nothing arrives for 20 s, and then all of it at once."""
    return np.where((ROW >= 900) & (ROW < 980), 245 + ROW * 1e-5, ROW / 4)


def late_seconds(rng):
    return ROW / 4 + np.where(rng.random(600) < 0.03, rng.uniform(0.3, 0.95, 600), rng.uniform(0, 0.08, 600)).repeat(4)


CLOCKS = {
    "jitter": lambda rng: ROW / 4 + rng.uniform(0, 0.2, 2400),
    "heavy jitter": lambda rng: ROW / 4 + rng.normal(5, 0.2, 2400),
    "steps back": late_seconds,
    "late, then sorted": lambda rng: np.sort(late_seconds(rng)),
    "late, on a clock of whole seconds": lambda rng: np.floor(np.sort(late_seconds(rng)) + 0.2),
    "one early stamp": lambda rng: ROW / 4 - 0.9 * (rng.integers(9, 2390) == ROW),
    "the clock is set back a little": lambda rng: ROW / 4 - 1.3 * (ROW > 1000),
    "on arrival": lambda rng: ROW // 4 + rng.uniform(0, 0.05, 600).repeat(4) + ROW % 4 * 1e-3,
    "on arrival, in microseconds": lambda rng: ROW // 4 + rng.uniform(0, 0.01, 600).repeat(4) + ROW % 4 * 4e-5,
    "on arrival, one stamp for four": lambda rng: ROW // 4 + rng.uniform(0, 0.6, 600).repeat(4),
    "on arrival, every 5 s": lambda rng: ROW // 20 * 5 + rng.uniform(0, 0.1, 120).repeat(20) + ROW % 20 * 1e-4,
    "on arrival, by a slow clock": lambda rng: ROW // 4 * 0.995 + ROW % 4 * 1e-3,
    "on arrival, by a fast clock": lambda rng: ROW // 4 * 1.005 + ROW % 4 * 1e-3,
    "a stall": stalled,
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("clock", CLOCKS)
def test_uneven_stamps_cost_no_sample(read, clock, seed):
    assert_same(read(stamped(TRACING, CLOCKS[clock](np.random.default_rng(seed)))), TRACING)


@pytest.mark.parametrize("lost_s", [1, 45])
@pytest.mark.parametrize("clock", ["jitter", "steps back", "on arrival", "on arrival, in microseconds"])
def test_rows_that_are_truly_lost_are_still_a_gap(read, clock, lost_s):
    kept = (ROW < 1200) | (1200 + 4 * lost_s <= ROW)
    found = read(stamped(TRACING, CLOCKS[clock](np.random.default_rng(0)), kept))
    assert_same(found, changed(TRACING, lambda signal: signal * kept))


@pytest.mark.parametrize("name", ["time_s", "t"])
@pytest.mark.parametrize(
    "stretches", [[(0, 60), (300, 360)], [(0, 70), (300, 360)], [(t, t + 40) for t in range(0, 3000, 300)]]
)
def test_long_gaps_in_a_short_file_keep_their_length(read, name, stretches):
    times_s = [t_s for stretch in stretches for t_s in range(*stretch)]
    found = read(f"{name},fhr\n" + "".join(f"{t_s},140\n" for t_s in times_s))
    assert np.flatnonzero(found.fhr1[::4]).tolist() == times_s


def test_a_row_for_each_heartbeat_is_placed_by_its_stamps(read):
    """The pace halves with the rate, so no steady clock fits, and the fall must keep its time and its length."""
    times_s = np.r_[np.arange(0, 300, 60 / 140), np.arange(300, 400, 60 / 95), np.arange(400, 600, 60 / 150)]
    found = read("t,fhr\n" + "".join(f"{t_s:.3f},{95 if 300 <= t_s < 400 else 140}\n" for t_s in times_s))
    assert np.flatnonzero(found.fhr1 == 95)[[0, -1]] / 4 == pytest.approx([300, 400], abs=0.5)


FALL = changed(labour(300), lambda signal: np.where(np.arange(1200) > 900, signal // 2, signal))


@pytest.mark.parametrize("end_s", [0, 0.25, 1800])
def test_a_countdown_is_never_read_backwards(read, end_s):
    text = table(FALL, time=lambda t_s: f"{299.75 + end_s - t_s:.2f}")
    with pytest.raises(InputError, match="--order oldest-first"):
        read(text)
    assert_same(read(text, "--order", "oldest-first"), FALL)
    assert_same(read(text, "--order", "newest-first"), changed(FALL, lambda signal: signal[::-1]))
    assert_same(read(text.replace("time_s", "Time to birth (s)")), FALL)


@pytest.mark.parametrize(("origin_s", "doubts"), [(0, 1), (1.7e9, 0), (-299.75, 0)])
def test_a_reversed_table_is_turned_round_and_says_so(read, origin_s, doubts):
    header, *rows = table(FALL, time=lambda t_s: f"{origin_s + t_s:.2f}").splitlines()
    found = read("\n".join([header, *rows[::-1]]))
    assert_same(found, FALL)
    assert "newest row first" in found.how and len(found.warnings) == doubts


@pytest.mark.parametrize("time", ["", "17970"])
def test_a_row_of_totals_with_no_label_is_left_out(read, time):
    totals = ",".join(f"{signal.sum():.1f}" for signal in TRACING.signals.values())
    found = read(f"{table(TRACING)}{time},{totals}\n")
    assert_same(found, TRACING)
    assert "line 2402 holds the totals" in found.warnings[0]


def test_a_lone_row_far_from_the_rest_is_named(read):
    with pytest.raises(InputError, match="line 2402 is 6400 s from the other rows"):
        read(table(TRACING) + "7000,140,140,80,10\n")


def test_a_file_that_is_mostly_a_gap_says_where(read):
    found = read(stamped(TRACING, ROW / 4 + 3600 * (ROW >= 1200)))
    assert found.duration_s == 4200 and "the longest gap ends at line 1202" in found.warnings[0]


@pytest.mark.parametrize(
    "time",
    [
        lambda t_s: (
            f"{(t_s + 86390) // 86400:.0f} days {(t_s + 86390) % 86400 // 3600:02.0f}:"
            f"{(t_s + 86390) % 3600 // 60:02.0f}:{(t_s + 86390) % 60:09.6f}"
        ),
        lambda t_s: f"{t_s}",
    ],
    ids=["timedelta", "seconds"],
)
def test_the_unnamed_index_that_pandas_writes(read, time):
    assert_same(read(table(TRACING, ",FHR,FHR2,MHR,UC", time)), TRACING)


@pytest.mark.parametrize("every", [1, 2, 4], ids=["4 Hz", "2 Hz", "1 Hz"])
def test_unix_milliseconds_on_arrival_at_any_rate(read, every):
    late_ms = np.random.default_rng(0).integers(0, 300, 300).repeat(8)
    text = stamped(TRACING, 1.7e12 + ROW // 8 * 2000 + late_ms + ROW % 8 // every, slice(None, None, every))
    assert_same(read(text.replace("time_s", "timestamp")), changed(TRACING, lambda s: s[::every].repeat(every)))


@pytest.mark.parametrize("ticks_in_ms", [1, 1000, 1000_000])
def test_unix_time_shows_its_unit_even_in_long_bunches(read, ticks_in_ms):
    arrived_ms = 1_900_000_000_000 + ROW // 40 * 10_000 + ROW % 40 // 5
    text = table(TRACING, "timestamp,fhr1,fhr2,mhr,toco", lambda t_s: str(arrived_ms[round(t_s * 4)] * ticks_in_ms))
    assert_same(read(text), TRACING)


def test_a_last_row_alone_after_a_shorter_gap_is_a_warning(read):
    assert "line 2402 is 300 s from the other rows" in read(table(TRACING) + "900,140,140,80,10\n").warnings[0]
