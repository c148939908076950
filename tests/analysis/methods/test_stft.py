import numpy as np
import pytest
from scipy import signal

from ctg_edge.analysis.history import ACCELERATION, BRIDGED, DECELERATION, MISSING
from ctg_edge.analysis.methods.stft import QuietSpectrum
from ctg_edge.domain.findings import Event
from ctg_edge.dsp.floating_line import FloatingLine
from tests.dsp.epochs import history_of, levels_of, on_grid, real_rate, sine, with_gaps

BANDS_HZ = {"low": (0, 0.2), "middle": (0.2, 0.4), "high": (0.4, 0.8)}
SINES = on_grid(140 + sine(0.003, 8) + sine(3 / 32, 4) + sine(10 / 32, 3) + sine(20 / 32, 2))


def bridged(bpm):
    history = history_of(bpm)
    history.state.last(bpm.size)[bpm == 0] = BRIDGED
    return history


@pytest.mark.parametrize(("record", "start", "gaps"), [("1004", 4800, False), ("1001", 0, True)])
def test_matches_scipy_on_a_real_trace(data, record, start, gaps):
    bpm = real_rate(data, record)[start : start + 4800]
    assert gaps != bpm.all()
    residual = FloatingLine(4800, 64).remove(levels_of(bpm))
    hz, _, density = signal.spectrogram(residual, 4, "hann", 128, 96, detrend=False)
    energy = signal.windows.hann(128, sym=False) ** 2
    seen = np.correlate(bpm > 0, energy / energy.sum())[::32]
    density = density[:, seen >= 0.5] / seen[seen >= 0.5]
    reading = QuietSpectrum(bridged(bpm)).read()
    for band, (low, high) in BANDS_HZ.items():
        inside = (hz >= low) & (hz < high)
        mean, power = density[inside].mean(axis=1), density[inside].sum(axis=0) / 32
        found = [reading[f"{band}_{key}"] for key in ("peak_bpm2_hz", "peak_hz", "mean_bpm2", "sd_bpm2")]
        assert found == pytest.approx([mean.max(), hz[inside][mean.argmax()], power.mean(), power.std()], rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_sines_land_in_their_bands_with_a_fifth_missing(seed):
    reading = QuietSpectrum(bridged(with_gaps(SINES, seed=seed))).read()
    assert [reading[f"{band}_mean_bpm2"] for band in BANDS_HZ] == pytest.approx([8, 4.5, 2], rel=0.2)
    assert [reading[f"{band}_peak_hz"] for band in BANDS_HZ] == [3 / 32, 10 / 32, 20 / 32]


@pytest.mark.parametrize("quiet_s", [179, 180])
@pytest.mark.parametrize("cause", ["acceleration", "deceleration", "contraction", "gap"])
def test_only_three_undisturbed_minutes_count(cause, quiet_s):
    disturbed = np.ones(1200, bool)
    disturbed[500 : 500 + quiet_s] = False
    history = history_of(np.where(disturbed.repeat(4), on_grid(140 + sine(0.3, 30)), SINES))
    if cause == "contraction":
        history.uterus.contracting.last(1200)[disturbed] = 1
    elif cause == "gap":
        history.state.last(4800)[disturbed.repeat(4)] = MISSING
    else:
        history.label.last(1200)[disturbed] = ACCELERATION if cause == "acceleration" else DECELERATION
    reading = QuietSpectrum(history).read()
    expected = (0.15, pytest.approx(4.5, rel=0.05)) if quiet_s == 180 else (0, None)
    assert (reading["quiet_share"], reading["middle_mean_bpm2"]) == expected


def test_two_stretches_are_pooled():
    history = history_of(on_grid(140 + sine(0.3, 1) * np.repeat([2, 4], 2400)))
    history.uterus.contracting.last(1200)[550:650] = 1
    reading = QuietSpectrum(history).read()
    assert (reading["middle_mean_bpm2"], reading["middle_sd_bpm2"]) == pytest.approx((5, 3), rel=0.05)


def test_a_stretch_that_is_largely_bridged_is_not_quiet():
    assert QuietSpectrum(bridged(with_gaps(SINES, 0.4))).read()["low_mean_bpm2"] is None


@pytest.mark.parametrize(
    ("starts_s", "lost", "reactive"),
    [([1300, 2000], 0, 1), ([2000], 0, 0), ([1100, 2000], 0, 0), ([1300, 2000], 0.5, 1), ([2000], 0.5, None)],
)
def test_two_accelerations_in_twenty_minutes_are_reactive(starts_s, lost, reactive):
    history = history_of(with_gaps(SINES, lost), t_s=2400)
    history.events += [Event("acceleration", 1, start, start + 30, start + 60) for start in starts_s]
    history.events += [Event("deceleration", 1, 2200, 2230, 2260), Event("acceleration", 1, 2370, 2400)]
    assert QuietSpectrum(history).read()["reactive"] == reactive
