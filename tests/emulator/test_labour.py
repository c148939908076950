"""Each story is measured with plain statistics against the FIGO definition that it is meant to show."""

import numpy as np
import pytest
from scipy.signal import find_peaks, welch

from ctg_edge.emulator.labour import STORIES, synthetic_labour, tell
from ctg_edge.emulator.story import USUAL_LEVEL, Episode, Story
from ctg_edge.errors import InputError
from ctg_edge.recordings import read_recording

SEEDS = pytest.mark.parametrize("seed", range(3))


def minutes(signal, start, end):
    stretch = signal[round(start * 240) : round(end * 240)]
    return np.where(stretch > 0, stretch, np.nan)


def band(signal, start, end):
    rows = minutes(signal, start, end).reshape(-1, 240)
    return np.median(np.nanmax(rows, axis=1) - np.nanmin(rows, axis=1))


def peaks(signal, prominence):
    smooth = np.convolve(signal, np.ones(41) / 41, "valid")
    return find_peaks(smooth, prominence=prominence)[0] / 4


def bridged(signal):
    return np.interp(np.arange(len(signal)), np.flatnonzero(signal), signal[signal > 0])


@pytest.mark.parametrize("story", STORIES)
def test_every_story_is_on_the_grid_and_starts_as_ordinary_labour(story):
    labour = synthetic_labour(story)
    assert labour.duration_s == STORIES[story].duration_s
    assert np.array_equal(labour.fhr1 * 4, np.round(labour.fhr1 * 4))
    assert 125 < np.nanmedian(minutes(labour.fhr1, 0, 14)) < 150
    assert 8 < band(labour.fhr1, 0, 14) < 25
    assert labour.fhr2.any() == (story == "twins")


def test_the_seed_decides_and_a_short_labour_is_the_start_of_the_whole():
    whole = synthetic_labour("demo", 1)
    assert np.array_equal(synthetic_labour("demo", 1, 100).fhr1, whole.fhr1[:400])
    assert not np.array_equal(synthetic_labour("demo", 2).fhr1, whole.fhr1)
    assert synthetic_labour("normal", 0, 20_000).duration_s == 20_000


@SEEDS
def test_normal_labour(seed):
    labour = synthetic_labour("normal", seed)
    assert np.nanmin(minutes(labour.fhr1, 0, 90)) > 112
    assert 0 < np.mean(labour.fhr1 == 0) < 0.03
    assert 3 <= len(peaks(labour.toco, 20)) / 9 <= 4.5
    assert len(peaks(bridged(labour.fhr1[: 25 * 240]), 15)) >= 2
    bands = [band(labour.fhr1, start, start + 10) for start in range(0, 81, 5)]
    assert 5 < min(bands) < 0.75 * max(bands), "sleep cycles"


@SEEDS
def test_the_demo_falls_under_80_for_six_minutes_and_recovers(seed):
    fhr = synthetic_labour("demo", seed).fhr1
    assert np.nanmin(minutes(fhr, 0, 25.5)) > 112
    assert np.nanmax(minutes(fhr, 25.9, 31.9)) < 80
    assert np.nanmin(minutes(fhr, 33.5, 43)) > 115


@SEEDS
def test_levels_and_bands(seed):
    assert np.nanmedian(minutes(synthetic_labour("bradycardia", seed).fhr1, 28, 50)) < 100
    assert np.nanmedian(minutes(synthetic_labour("tachycardia", seed).fhr1, 23, 70)) > 170
    assert band(synthetic_labour("reduced_variability", seed).fhr1, 17, 85) < 4
    assert band(synthetic_labour("increased_variability", seed).fhr1, 22, 70) > 30
    assert len(peaks(synthetic_labour("tachysystole", seed).toco[20 * 240 : 70 * 240], 20)) / 5 > 5.5
    takeover = synthetic_labour("maternal_takeover", seed)
    assert np.nanmax(abs(minutes(takeover.fhr1, 25, 37) - minutes(takeover.mhr, 25, 37))) < 3


def test_the_sinusoid_has_three_to_five_cycles_a_minute():
    hz, power = welch(bridged(synthetic_labour("sinusoidal").fhr1[22 * 240 : 70 * 240]), 4, nperseg=1024)
    assert power[(hz >= 3 / 60) & (hz <= 5 / 60)].sum() > 0.85 * power.sum()


@pytest.mark.parametrize(("kind", "lag_s"), [("early", (-10, 8)), ("variable", (-20, 20)), ("late", (25, 55))])
def test_decelerations_keep_their_place_against_the_contractions(kind, lag_s):
    labour = synthetic_labour(f"{kind}_decelerations")
    during = slice(22 * 240, 78 * 240)
    tops = peaks(labour.toco[during], 20)
    nadirs = peaks(np.maximum(0, 128 - bridged(labour.fhr1[during])), 6)
    assert len(nadirs) > 0.8 * len(tops)
    assert lag_s[0] < np.median([nadir - tops[abs(tops - nadir).argmin()] for nadir in nadirs]) < lag_s[1]


def test_the_spectrum_falls_as_real_ones_do(data):
    def high_to_low(fhr):
        hz, power = welch(bridged(fhr[: 20 * 240]), 4, nperseg=256)
        return power[(hz > 0.15) & (hz <= 0.5)].sum() / power[(hz > 0.03) & (hz <= 0.15)].sum()

    real = [read_recording(path).fhr1 for path in sorted(data.glob("ctu-uhb/*.hea"))[:120]]
    low, high = np.percentile([high_to_low(fhr) for fhr in real if np.mean(fhr[: 20 * 240] > 0) > 0.95], [10, 90])
    assert low < high_to_low(synthetic_labour("normal").fhr1) < high


@pytest.mark.parametrize("kind", USUAL_LEVEL)
@pytest.mark.parametrize(("start_s", "duration_s", "level"), [(0, 1, 0), (50, 10_000, 240), (500, 5, None)])
def test_any_episode_anywhere_gives_a_trace(kind, start_s, duration_s, level):
    labour = tell(Story(100, (Episode(kind, start_s, duration_s, level),), twins=True))
    assert labour.duration_s == 100
    assert labour.fhr2.any() and labour.toco.all()


def test_an_unknown_story_lists_the_known():
    with pytest.raises(InputError, match="choose from normal, demo"):
        synthetic_labour("other")
