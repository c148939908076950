import numpy as np
import pytest

from ctg_edge.analysis.history import DECELERATION, History, Uterus
from ctg_edge.analysis.methods.short_term import ShortTermVariation
from tests.dsp.epochs import RECORDS, feed, real_rate

STEP_MS = 60000 / 120 - 60000 / 125
STEPPING = np.tile(np.repeat([120.0, 125.0], 15), 8)
FLAT = np.full(240, 140.0)


def readings(minutes, start_s=0):
    history = History(1, Uterus(start_s))
    variation, found = ShortTermVariation(history), []
    for minute in minutes:
        feed(history, minute)
        found.append(variation.read())
    return found


def dawes_redman(bpm):
    """The definition, written plainly."""
    minutes = []
    for minute in bpm.reshape(-1, 16, 15):
        intervals = [np.mean(60000 / epoch[epoch > 0]) if np.sum(epoch > 0) >= 8 else np.nan for epoch in minute]
        if np.mean(minute == 0) <= 0.5:
            minutes.append(np.nanmean(abs(np.diff(intervals))))
    return np.mean(minutes)


@pytest.mark.parametrize("record", RECORDS)
def test_matches_the_definition_over_a_real_hour(data, record):
    bpm = real_rate(data, record)[: 62 * 240]
    reading = readings(bpm.reshape(-1, 240))[-1]
    assert reading["stv_ms"] == pytest.approx(dawes_redman(bpm[480:]), rel=1e-9)
    assert reading["missing"] == pytest.approx(np.mean(bpm[480:] == 0))


def test_it_needs_ten_minutes_and_does_not_count_the_time_before_the_start():
    found = readings([STEPPING[:80], *[STEPPING] * 10], start_s=1000)
    assert found[-2]["stv_ms"] is None
    assert found[-1]["stv_ms"] == pytest.approx(STEP_MS)
    assert [reading["missing"] for reading in found[1:]] == pytest.approx([0] * 10, abs=1e-12)


def test_it_remembers_an_hour_and_no_more():
    found = readings([STEPPING, *[FLAT] * 60])
    assert (found[-2]["stv_ms"], found[-1]["stv_ms"]) == pytest.approx((STEP_MS / 60, 0))


def test_a_deceleration_recognised_late_drops_its_minute():
    history = History(1, Uterus())
    variation = ShortTermVariation(history)
    feed(history, np.r_[FLAT, np.tile(STEPPING, 10)])
    assert variation.read()["stv_ms"] == pytest.approx(STEP_MS * 10 / 11)
    history.label.last(660)[59] = DECELERATION
    assert variation.read() == pytest.approx({"stv_ms": STEP_MS, "missing": 0, "excluded": 1 / 11})
