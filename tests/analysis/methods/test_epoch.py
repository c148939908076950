import numpy as np
import pytest

from ctg_edge.analysis.history import ACCELERATION, BRIDGED, DECELERATION
from ctg_edge.analysis.methods.epoch import BASELINE_KEYS, HF, LF, MF, VARIABILITY_KEYS, Epoch
from ctg_edge.domain.findings import Event
from ctg_edge.dsp.lomb_scargle import LombScargle
from tests.dsp.epochs import flags, history_of, on_grid, real_epoch, real_rate, sine, with_gaps

FLAT = np.full(4800, 140.0)


def read(bpm):
    return Epoch(history_of(bpm)).read()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("lf", "mf", "hf"), [(0.05, 0.2, 0.6), (0.12, 0.43, 0.91)])
def test_sines_land_in_their_bands_with_a_fifth_missing(lf, mf, hf, seed):
    reading = read(with_gaps(on_grid(140 + sine(0.004, 10) + sine(lf, 4) + sine(mf, 3) + sine(hf, 2)), seed=seed))
    assert reading["missing"] == pytest.approx(0.2, abs=0.01)
    assert [reading[f"{band}_bpm2"] for band in ("lf", "mf", "hf")] == pytest.approx([8, 4.5, 2], rel=0.2)
    assert reading["lf_ratio"] == pytest.approx(8 / 6.5, rel=0.2)


def test_real_gaps_raise_the_bands_far_less_than_around_the_mean(data):
    """The gaps of poor epochs are laid over whole ones, and each band is set against its own value without them."""
    rates = [real_rate(data, str(record)) for record in range(1001, 1151)]
    epochs = [rate[start : start + 4800] for rate in rates for start in range(0, rate.size - 4799, 2400)]
    whole = [bpm for bpm in epochs if bpm.all() and abs(np.diff(bpm)).max() < 25]
    masks = [bpm > 0 for bpm in epochs if 0.15 < np.mean(bpm == 0) < 0.5]

    def ours(bpm):
        reading = read(bpm)
        return np.array([reading[f"{band}_bpm2"] for band in ("lf", "mf", "hf")])

    def around_the_mean(bpm):
        power = LombScargle(4800, HF.stop).power(bpm - bpm[bpm > 0].mean(), flags(bpm))
        return np.array([power[band].sum() for band in (LF, MF, HF)])

    def rise(bands):
        return np.median([bands(bpm * mask) / bands(bpm) for bpm, mask in zip(whole, masks, strict=False)], axis=0)

    unchanged = np.median([ours(bpm) / around_the_mean(bpm) for bpm in whole], axis=0)
    with_line, with_mean = rise(ours), rise(around_the_mean)
    print(f"{len(whole)} epochs: {unchanged=}, {with_line=}, {with_mean=}")
    assert unchanged == pytest.approx([1, 1, 1], abs=0.05)
    assert np.all(abs(with_line - 1) < 0.6 * (with_mean - 1))


def test_mean_sd_and_entropy_of_a_real_epoch(data):
    bpm = real_epoch(data, "1001")
    reading = read(bpm)
    assert (reading["mean_bpm"], reading["sd_bpm"]) == pytest.approx((bpm[bpm > 0].mean(), bpm[bpm > 0].std()))
    assert reading["missing"] == pytest.approx(np.mean(bpm == 0))
    whole = real_rate(data, "1004")[4800:9600]
    assert read(whole)["apen"] == pytest.approx(pytest.importorskip("antropy").app_entropy(whole), abs=1e-10)


def test_quick_falls_and_slow_rises_have_a_positive_reserve():
    reading = read(np.tile(np.r_[np.linspace(120, 140, 81)[:-1], np.linspace(140, 120, 21)[:-1]], 48))
    assert reading["dc_bpm"] > -reading["ac_bpm"] > 0
    assert reading["dr_bpm"] == pytest.approx(reading["dc_bpm"] + reading["ac_bpm"])


def test_the_baseline_features_are_those_of_the_baseline_stretches_alone(data):
    bpm = real_epoch(data, "1004")
    history = history_of(bpm)
    history.label.last(1200)[100:400] = DECELERATION
    history.label.last(1200)[700:730] = ACCELERATION
    cut = bpm.copy()
    cut[400:1600] = cut[2800:2920] = 0
    reading, alone = Epoch(history).read(), read(cut)
    assert [reading[key] for key in BASELINE_KEYS] == [alone[key] for key in VARIABILITY_KEYS]
    assert reading["baseline_missing"] == alone["missing"]
    assert reading["sd_bpm"] == read(bpm)["sd_bpm"] != alone["sd_bpm"]


def test_bridged_samples_count_as_missing():
    history = history_of(np.r_[np.full(40, 99.1), FLAT[40:]])
    history.state.last(4800)[:40] = BRIDGED
    reading = Epoch(history).read()
    assert (reading["sd_bpm"], reading["missing"]) == pytest.approx((0, 40 / 4800))


def test_too_little_signal_or_baseline_is_null():
    assert read(FLAT[:1440])["mean_bpm"] == 140
    assert {key for key, value in read(FLAT[:1436]).items() if value is not None} == {"missing", "baseline_missing"}
    history = history_of(FLAT)
    history.label.last(1200)[119:] = DECELERATION
    reading = Epoch(history).read()
    assert (reading["mean_bpm"], reading["baseline_mean_bpm"]) == (140, None)


@pytest.mark.parametrize(("lost_s", "scale"), [(0, 1), (600, 2)])
def test_missing_and_extra_beats_are_the_areas_of_the_events(lost_s, scale):
    bpm = FLAT.copy()
    bpm[400:880], bpm[1200:1320], bpm[1600:1840] = 110, 160, 135
    bpm[4800 - 4 * lost_s :] = 0
    history = history_of(bpm)
    history.label.last(1200)[100:220] = DECELERATION
    history.label.last(1200)[300:330] = ACCELERATION
    reading = Epoch(history).read()
    assert (reading["missing_beats"], reading["extra_beats"]) == pytest.approx((30 * 2 * scale, 20 * 0.5 * scale))


def test_beats_need_a_baseline():
    history = history_of(FLAT)
    history.baseline.last(1200)[:] = 0
    assert Epoch(history).read()["missing_beats"] is None


def rates(t_s, decelerations, contractions, start_s=0):
    history = history_of(FLAT, t_s)
    history.start_s = start_s
    history.events += [Event("deceleration", 1, at, at + 20) for at in decelerations]
    history.events += [Event("acceleration", 1, at + 25, at + 45) for at in decelerations]
    history.uterus.contractions += [Event("contraction", None, at, at + 40) for at in contractions]
    reading = Epoch(history).read()
    return reading["dec60"], reading["con60"]


def test_dec60_and_con60_count_only_the_hour_before_the_epoch():
    outside = [*range(0, 2400, 60), *range(6000, 7200, 60)]
    assert rates(7200, [*outside, *range(2400, 6000, 400)], [*outside, *range(2400, 6000, 140)]) == (2, 4)


@pytest.mark.parametrize("start_s", [0, 5000])
@pytest.mark.parametrize("age_s", range(1200, 6000, 600))
def test_a_steady_labour_reads_the_same_however_long_it_has_run(age_s, start_s):
    t_s = start_s + age_s
    assert rates(t_s, range(start_s, t_s, 300), range(start_s, t_s, 150), start_s) == (2, 4)


def test_no_toco_is_not_no_contractions():
    history = history_of(FLAT)
    assert Epoch(history).read()["con60"] is None
    history.uterus.toco.last(4800)[:] = 10
    assert Epoch(history).read()["con60"] == 0
