from ctg_edge.annunciator.channel import Heartbeat
from ctg_edge.annunciator.watch import Watch
from ctg_edge.domain.alarm import Priority

CALM, MEDIUM, HIGH = Heartbeat(), Heartbeat(Priority.MEDIUM, Priority.MEDIUM), Heartbeat(Priority.HIGH, Priority.HIGH)


def service(alive=(b"a", b"b")):
    return Watch(0, 30, None, lambda address: address in alive)


def spawned(alive):
    watch = Watch(0, 30, b"a", lambda address: address in alive)
    watch.hear(b"a", CALM, 0)
    return watch


def test_five_quiet_seconds_alarm_until_the_runtime_is_back():
    watch = service()
    watch.hear(b"a", MEDIUM, 1)
    assert [watch.demand(5.9), watch.demand(6)] == [MEDIUM, HIGH]
    watch.hear(b"a", CALM, 7)
    assert watch.demand(7) == CALM


def test_a_runtime_that_never_appears_alarms_for_ever():
    watch = service()
    assert [watch.demand(29), watch.demand(30), watch.demand(1e6)] == [CALM, HIGH, HIGH]
    assert not watch.is_over(1e6, can_signal=False)


def test_a_service_alarms_when_a_stopped_runtime_stays_away():
    watch = service()
    watch.hear(b"a", MEDIUM, 100)
    watch.part(b"a", 101)
    assert [watch.demand(130), watch.demand(131)] == [CALM, HIGH]
    assert not watch.is_over(131, can_signal=True)


def test_a_spawned_one_ends_with_an_orderly_stop():
    watch = spawned({b"a"})
    watch.part(b"a", 1)
    assert watch.is_over(1, can_signal=True)


def test_an_orphan_sounds_for_over_two_minutes_and_then_leaves():
    watch = spawned(())
    assert watch.demand(5) == watch.demand(5 + 120) == HIGH
    assert not watch.is_over(5 + 120, can_signal=True)
    assert watch.is_over(300, can_signal=True)


def test_an_orphan_with_no_output_leaves_at_once():
    assert spawned(()).is_over(0.1, can_signal=False)


def test_a_stalled_runtime_is_never_abandoned():
    watch = spawned({b"a"})
    assert not watch.is_over(1e6, can_signal=True)
    assert not watch.is_over(1e6, can_signal=False)


def test_a_restarted_runtime_takes_over_and_can_dismiss_it():
    alive = {b"a"}
    watch = spawned(alive)
    watch.hear(b"a", HIGH, 1)
    alive ^= {b"a", b"b"}
    watch.hear(b"b", CALM, 2)
    assert watch.demand(2) == CALM
    watch.part(b"b", 3)
    assert watch.is_over(3, can_signal=True)


def test_a_second_runtime_neither_silences_nor_dismisses_the_first():
    watch = spawned({b"a", b"b"})
    watch.hear(b"a", MEDIUM, 1)
    watch.hear(b"b", CALM, 1)
    assert watch.demand(1) == MEDIUM
    watch.part(b"b", 2)
    assert watch.demand(2) == MEDIUM
    assert not watch.is_over(2, can_signal=True)


def test_a_press_is_passed_on_once():
    watch = spawned({b"a"})
    watch.press(0.5)
    assert [watch.hear(b"a", HIGH, 1), watch.hear(b"a", HIGH, 2)] == [True, False]


def test_a_press_pauses_its_own_alarm_and_acknowledges_nothing():
    watch = spawned({b"a"})
    watch.press(10)
    assert [watch.demand(129), watch.demand(130)] == [Heartbeat(None, Priority.HIGH), HIGH]
    watch.press(131)
    assert not watch.hear(b"a", CALM, 132)
    assert watch.demand(137) == HIGH  # The pause does not carry over to the next silence.
