"""Reactive against non-reactive, on made-up replays."""

import numpy as np
import pytest

from ctg_training.studies import marfella
from tests.training.studies.replays import replay_of


def trace(values, reactive, missing=0.0):
    columns = {**dict(zip(marfella.KEYS, values, strict=True)), "reactive": reactive, "missing": missing}
    return replay_of({f"stft.{key}": np.broadcast_to(value, 30) for key, value in columns.items()})


@pytest.mark.parametrize(("effect", "expected"), [(1.5, ["middle_mean_bpm2"]), (0, [])])
def test_a_planted_difference_is_found_and_nothing_else(effect, expected):
    values = np.random.default_rng(0).normal(10, 1, (100, len(marfella.KEYS)))
    values[:60, marfella.KEYS.index("middle_mean_bpm2")] += effect
    replays = [trace(row, number < 60) for number, row in enumerate(values)]
    figures = marfella.reactivity([*replays, trace(values[0], True, missing=0.5)])
    assert (figures["reactive"], figures["non_reactive"], figures["without_an_epoch"]) == (60, 40, 1)
    assert [key for key, own in figures["measures"].items() if own["p_holm"] < 0.05] == expected
    own = figures["measures"]["middle_mean_bpm2"]
    assert own["controls"]["mean"] - own["cases"]["mean"] == pytest.approx(effect, abs=0.5)


def test_a_recording_gives_its_first_whole_epoch_with_signal_and_a_quiet_stretch():
    minute = np.arange(1.0, 31)
    spectrum = np.where(np.isin(minute, (20, 21)), np.nan, minute)
    replay = trace([spectrum] * len(marfella.KEYS), minute == 23, missing=0.4 * (minute == 22))
    assert marfella.first_epoch(replay).tolist() == [1, *[23] * len(marfella.KEYS)]
