"""Measures the rendered samples against the ranges of IEC 60601-1-8, which are written out here."""

import numpy as np
import pytest
from scipy.signal import find_peaks, hilbert

from ctg_edge.annunciator.signals import BURSTS, FLASHES, SAMPLE_RATE_HZ, render
from ctg_edge.domain.alarm import Priority

HIGH, MEDIUM, LOW = Priority.HIGH, Priority.MEDIUM, Priority.LOW


def samples(priority, volume_percent=100):
    return np.frombuffer(render(BURSTS[priority], volume_percent), np.int16).astype(float)


def crossings(priority, share):
    """Start and end of each stretch over a share of full amplitude, by the envelope of the fundamental."""
    sound = samples(priority)
    hz = np.fft.rfftfreq(len(sound), 1 / SAMPLE_RATE_HZ)
    spectrum = np.fft.rfft(sound)
    pitch = hz[np.abs(spectrum).argmax()]
    envelope = np.abs(hilbert(np.fft.irfft(spectrum * (hz < 1.5 * pitch), len(sound))))
    return (np.flatnonzero(np.diff(envelope > share * envelope.max())) / SAMPLE_RATE_HZ).reshape(-1, 2)


def lengths_and_gaps(priority):
    pulses = crossings(priority, 0.9)
    return pulses[:, 1] - pulses[:, 0], pulses[1:, 0] - pulses[:-1, 1]


def test_high_is_three_and_two_twice():
    lengths, gaps = lengths_and_gaps(HIGH)
    assert len(lengths) == 10
    assert all(0.075 <= length <= 0.2 for length in lengths)
    assert all(0.05 <= gap <= 0.125 for gap in gaps[[0, 1, 3, 5, 6, 8]])
    assert gaps[[2, 7]] == pytest.approx([2 * gaps[0] + lengths[0]] * 2, rel=0.05)
    assert 0.35 <= gaps[4] <= 1.3


def test_medium_is_three_slower_pulses():
    (lengths, gaps), (high_lengths, high_gaps) = lengths_and_gaps(MEDIUM), lengths_and_gaps(HIGH)
    assert len(lengths) == 3
    assert all(0.125 <= time_s <= 0.25 for time_s in (*lengths, *gaps))
    assert lengths[0] + gaps[0] >= high_lengths[0] + high_gaps[0]


def test_low_is_one_pulse():
    (length,), _ = lengths_and_gaps(LOW)
    assert 0.125 <= length <= 0.25


@pytest.mark.parametrize(("priority", "least_s", "most_s"), [(HIGH, 2.5, 15), (MEDIUM, 2.5, 30), (LOW, 15, np.inf)])
def test_rest_between_bursts(priority, least_s, most_s):
    pulses = crossings(priority, 0.9)
    assert least_s < BURSTS[priority].period_s - (pulses[-1, 1] - pulses[0, 0]) <= most_s


@pytest.mark.parametrize("priority", Priority)
def test_pulses_rise_in_a_tenth_to_a_fifth_of_their_length(priority):
    feet, shoulders = crossings(priority, 0.1), crossings(priority, 0.9)
    assert feet.shape == shoulders.shape  # Each pulse has died away before the next begins.
    shares = (shoulders[:, 0] - feet[:, 0]) / (shoulders[:, 1] - shoulders[:, 0])
    assert all(0.1 <= share <= 0.2 for share in shares)


@pytest.mark.parametrize("priority", Priority)
def test_four_harmonics_within_15_db(priority):
    start, end = (crossings(priority, 0.9)[0] * SAMPLE_RATE_HZ).astype(int)
    pulse = samples(priority)[start:end]
    spectrum = np.abs(np.fft.rfft(pulse * np.blackman(len(pulse)), SAMPLE_RATE_HZ))
    pitch, *overtones = find_peaks(spectrum, height=spectrum.max() / 100)[0]
    assert 150 <= pitch <= 1000
    strong = [hz for hz in overtones if 300 <= hz <= 4000 and abs(20 * np.log10(spectrum[hz] / spectrum[pitch])) <= 15]
    assert [round(hz / pitch, 1) for hz in strong] == [2, 3, 4, 5]


def test_a_lower_priority_or_volume_is_quieter_and_nothing_clips():
    peaks = [np.abs(samples(priority)).max() for priority in (LOW, MEDIUM, HIGH)]
    assert peaks[0] < peaks[1] < peaks[2] < 32767
    assert np.abs(samples(HIGH, 50)).max() == pytest.approx(peaks[2] / 2, abs=1)


@pytest.mark.parametrize(
    ("priority", "colour", "least_hz", "most_hz"), [(HIGH, "red", 1.4, 2.8), (MEDIUM, "yellow", 0.4, 0.8)]
)
def test_flash_rate_and_duty(priority, colour, least_hz, most_hz):
    lit = np.array([FLASHES[priority].is_lit(tick / 100) for tick in range(6000)])
    assert FLASHES[priority].colour == colour
    assert least_hz <= np.count_nonzero(lit[:-1] & ~lit[1:]) / 60 <= most_hz
    assert 0.2 <= lit.mean() <= 0.6


def test_low_is_steady_cyan():
    assert FLASHES[LOW].colour == "cyan"
    assert all(FLASHES[LOW].is_lit(tick / 10) for tick in range(600))
