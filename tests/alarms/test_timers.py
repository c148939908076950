import pytest

from ctg_edge.alarms.loss_timer import LossTimer
from ctg_edge.alarms.timers import LimitTimer

BEYOND, WITHIN, BLIND = True, False, None


def after(*runs, timer=None):
    """Each run is the seconds, then the arguments of `step`."""
    timer = timer or LimitTimer()
    for seconds, *arguments in runs:
        for _ in range(seconds):
            timer.step(*arguments)
    return timer


@pytest.mark.parametrize(
    ("runs", "lasted_s", "age_s", "seen_s"),
    [
        ([], 0, 0, 0),
        ([(9, BLIND), (9, WITHIN)], 0, 0, 0),
        ([(30, BEYOND)], 30, 30, 30),
        ([(40, BLIND), (30, BEYOND)], 70, 70, 30),
        ([(99, BLIND), (30, BEYOND)], 90, 90, 30),
        ([(40, BLIND), (1, WITHIN), (30, BEYOND)], 30, 30, 30),
        ([(40, BEYOND), (99, BLIND)], 100, 139, 40),
        ([(5, BEYOND), (50, BLIND)], 20, 55, 5),
        ([(40, BEYOND), (600, BLIND)], 100, 640, 40),
        ([(40, BEYOND), (601, BLIND)], 0, 0, 0),
        ([(40, BEYOND), (9, WITHIN)], 40, 49, 40),
        ([(40, BEYOND), (9, WITHIN), (20, BEYOND), (9, WITHIN)], 51, 78, 60),
        ([(40, BEYOND), (10, WITHIN)], 0, 0, 0),
        ([(5, BEYOND), (4, WITHIN)], 5, 9, 5),
        ([(5, BEYOND), (5, WITHIN)], 0, 0, 0),
        ([(40, BEYOND), (1, WITHIN), (50, BLIND)], 40, 91, 40),
        ([(40, BEYOND), (25, WITHIN, 25), (1, BEYOND)], 66, 66, 41),
        ([(40, BEYOND), (26, WITHIN, 25)], 0, 0, 0),
        ([(40, BEYOND), (1, WITHIN, 25), (50, BLIND)], 40, 91, 40),
    ],
)
def test_the_time_beyond_a_limit(runs, lasted_s, age_s, seen_s):
    timer = after(*runs)
    assert (timer.lasted_s, timer.age_s, timer.seen_s) == (lasted_s, age_s, seen_s)


@pytest.mark.parametrize(
    ("runs", "fading"),
    [([], False), ([(1, WITHIN)], True), ([(1, WITHIN, 25), (9, BLIND)], True), ([(1, WITHIN), (10, BLIND)], False)],
)
def test_it_fades_only_just_after_a_rate_within_the_limit(runs, fading):
    assert after((40, BEYOND), *runs).fading == fading


@pytest.mark.parametrize(
    ("runs", "lasted_s", "age_s", "unsteady"),
    [
        ([], 0, 0, False),
        ([(50, False), (9, True)], 50, 59, False),
        ([(50, False), (9, True), (20, False)], 52, 79, False),
        ([(9, False), (4, True)], 9, 13, False),
        ([(8, False), (4, True)], 0, 0, False),
        ([(29, False), (10, True)], 0, 0, False),
        ([(30, False), (10 + 899, True)], 0, 0, True),
        ([(30, False), (10 + 900, True)], 0, 0, False),
    ],
)
def test_the_time_unwatched(runs, lasted_s, age_s, unsteady):
    timer = after((1, True), *runs, timer=LossTimer())
    assert (timer.lasted_s, timer.age_s, timer.unsteady) == (lasted_s, age_s, unsteady)


def test_a_new_timer_has_seen_no_loss():
    timer = LossTimer()
    assert (timer.lasted_s, timer.watched_s, timer.adds_up) == (0, 0, False)


@pytest.mark.parametrize(("blind_s", "disbelieved_s", "age_s"), [(0, 30, 31), (40, 30, 41)])
def test_seconds_from_another_heart_were_no_signal(blind_s, disbelieved_s, age_s):
    timer = after((blind_s, BLIND))
    timer.disbelieve(disbelieved_s)
    assert after((1, BEYOND), timer=timer).age_s == age_s


def test_the_search_for_the_fetus_at_the_start_is_no_dropout():
    timer = after((100, False), timer=LossTimer())
    assert (timer.lasted_s, timer.age_s) == (100, 100)
    assert not after((20, True), timer=timer).unsteady


@pytest.mark.parametrize(
    ("runs", "adds_up"),
    [
        ([(400, False)], False),
        ([(40, False), (10, True), (270, False)], False),
        ([(41, False), (10, True), (269, False)], True),
        ([(50, True), (200, False), (50, True), (149, False)], False),
        ([(200, False), (50, True), (150, False), (149, True)], True),
        ([(200, False), (50, True), (150, False), (150, True)], False),
        ([(400, False), (10, True), (10, False)], True),
        ([(400, False), (11, True), (10, False)], False),
    ],
)
def test_losses_add_up(runs, adds_up):
    assert after(*runs, timer=LossTimer()).adds_up == adds_up
