import random

import pytest

from ctg_edge.runtime.clock import GapClock


def gaps_made(arrivals, until_s):
    """Poll ten times a second, as the loop does, and at each arrival."""
    clock = GapClock(0.0)
    polls = [(tick / 10, 0) for tick in range(int(10 * until_s))]
    return sum(clock.gaps(now, count) for now, count in sorted([*arrivals, *polls]))


@pytest.mark.parametrize("period_s", [0.99, 1.0, 1.01])
def test_a_drifting_and_jittery_monitor_has_no_gaps_in_12_hours(period_s):
    jitter = random.Random(0)
    arrivals = [(period_s * n + jitter.uniform(-0.3, 0.3), 1) for n in range(1, 12 * 3600)]
    assert gaps_made(arrivals, arrivals[-1][0]) == 0


@pytest.mark.parametrize("lost", [1, 2, 3, 10, 600])
def test_each_lost_frame_is_one_gap(lost):
    arrivals = [(float(n), 1) for n in range(1, 700) if not 20 <= n < 20 + lost]
    assert gaps_made(arrivals, 699) == lost


def test_a_burst_of_late_frames_is_no_loss():
    assert gaps_made([(1.0, 1), (3.6, 2), (4.0, 1)], 4.5) == 0


def test_frames_that_waited_for_a_frozen_loop_are_no_loss():
    assert GapClock(0.0).gaps(30.0, 30) == 0


def test_silence_is_counted_as_it_passes():
    assert gaps_made([(1.0, 1)], 3.9) == 0
    assert gaps_made([(1.0, 1)], 11.0) == 9
