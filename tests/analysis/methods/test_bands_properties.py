"""Flat, empty, missing and extreme input to the three analyses that rest on the bands."""

import numpy as np
from hypothesis import example, given

from ctg_edge.analysis.methods.bands import BANDS
from ctg_edge.analysis.methods.impulse_response import ImpulseResponse
from ctg_edge.analysis.methods.quiescent import Quiescent
from tests.dsp.epochs import awkward_rates
from tests.dsp.systems import Player


def read_all(player):
    analyses = player.bands, Quiescent(player.bands), ImpulseResponse(player.history, player.bands)
    return [analysis.read() for analysis in analyses]


@given(awkward_rates(6000), awkward_rates(6000))
@example(np.zeros(0), np.zeros(0))
@example(np.zeros(6000), np.zeros(6000))
@example(np.resize([240.0, 210.0], 6000), np.resize(np.repeat([1.0, 300.0], 400), 6000))
def test_readings_keep_their_keys_and_are_finite(bpm, toco):
    player = Player(start_s=1500 - bpm.size // 4).play(bpm, np.resize(np.minimum(toco, 127.5), bpm.size))
    for reading, blank in zip(read_all(player), read_all(Player()), strict=True):
        assert reading.keys() == blank.keys()
        assert 0 <= reading["missing"] <= 1
        for value in reading.values():
            assert value is None or (type(value) in (float, list) and np.isfinite(value).all())
    series = player.bands.series(1200)
    assert ((series >= 0) & (series < 300)).all()


def test_a_flat_rate_has_no_variability_and_no_response():
    bands, quiescent, response = read_all(Player().play(np.full(6000, 140.0), 30 + 20 * np.sin(np.arange(6000) / 100)))
    assert [reading[band] for reading in (bands, quiescent) for band in BANDS] == [0] * 6
    assert response["lf_gain"] is None
