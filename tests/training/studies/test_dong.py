"""The detector's cross-validation, on made-up features."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from ctg_training.studies import dong, text
from ctg_training.studies.stretches import last_end_s
from tests.training.studies.replays import birth_of, replay_of

KEYS = sorted({key for _, keys in dong.FEATURE_SETS.values() for key in keys})
ADVERSE = np.arange(150) < 30


def made_up():
    """Log-normal noise, but for 4 SD less of one power, under one distribution, in the adverse infants."""
    rng = np.random.default_rng(0)
    names = ("spectrogram", "modified_b", "cssgd")
    stretches = [{name: {key: rng.lognormal() for key in KEYS} for name in names} for _ in ADVERSE]
    for stretch in stretches[:30]:
        stretch["cssgd"]["hf_power_sd"] *= np.exp(-4)
    return stretches


def test_only_the_features_with_the_effect_beat_chance_and_the_rare_class_is_found():
    stretches = made_up()
    stretches[0] = stretches[-1] = None
    stretches[-2]["spectrogram"]["lf_if_sd_hz"] = None
    figures = dong.time_frequency(stretches, ADVERSE, repeats=2)
    assert figures["adverse"] == {"n": 29, "without_a_stretch": 1}
    assert figures["healthy"] == {"n": 118, "without_a_stretch": 2}

    assert "cssgd: the best single feature is hf_power_sd" in "".join(text.detector(figures))
    planted = figures["features"].pop("cssgd")["kernels"]["quadratic"]
    assert min(planted["sensitivity"], planted["specificity"]) > 0.8
    assert planted["balanced_accuracy"] == pytest.approx((planted["sensitivity"] + planted["specificity"]) / 2)
    assert planted["intervals"]["over_plain"][0] > 0.2
    noise = [own["balanced_accuracy"] for one in figures["features"].values() for own in one["kernels"].values()]
    assert np.mean(noise) == pytest.approx(0.5, abs=0.05)
    assert max(noise) < 0.65


def test_on_noise_choosing_from_every_infant_flatters_and_choosing_in_the_folds_does_not():
    adverse = np.arange(42) < 21
    tables = np.random.default_rng(0).normal(size=(6, 42, 500))
    held_out, leaky = np.mean([(dong.cross_validate(one, adverse, 1) > 0) == adverse for one in tables], (0, 2, 3, 4))
    assert held_out == pytest.approx(0.5, abs=0.08)
    assert leaky > 0.68


def test_a_large_class_is_sampled_and_a_constant_feature_does_no_harm(monkeypatch):
    sizes = set()

    def decide(kernel, known, adverse, unknown):
        sizes.add((adverse.sum(), (~adverse).sum()))
        return unknown.sum(axis=1)

    monkeypatch.setattr(dong, "decide", decide)
    adverse = np.arange(1014) < 14
    scores = dong.cross_validate(np.column_stack([adverse, np.full(1014, 0.1)]), adverse, 1)
    assert sizes == {(12, dong.MOST_OF_A_CLASS)}
    assert ((scores > 0) == adverse).all()


def test_a_features_auc_is_scikit_learns_whichever_way_it_points():
    table = np.random.default_rng(0).normal(np.outer(ADVERSE, (1, 0, -1))).round()
    expected = np.array([roc_auc_score(ADVERSE, column) for column in table.T])
    assert dong.feature_aucs(table, ADVERSE) == pytest.approx(0.5 + abs(expected - 0.5))


@pytest.mark.parametrize(("minutes_to_birth", "end_s"), [(None, 2400), (10, 2400), (11, None)])
def test_the_stretch_is_the_last_one_and_near_birth(minutes_to_birth, end_s):
    replay = replay_of({"time_frequency.lf_if_mean_hz": [0.05] * 40 + [np.nan] * 20})
    assert last_end_s(birth_of(minutes_to_birth=minutes_to_birth), replay) == end_s
