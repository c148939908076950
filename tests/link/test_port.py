"""The link over real pseudo-terminals."""

import contextlib
import os
import termios
from contextlib import closing

import pytest

from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import SYNTHETIC
from ctg_edge.link import port, search
from ctg_edge.link.framing import Deframer
from ctg_edge.link.messages import Fault
from ctg_edge.link.protocols import PROTOCOLS, coro115, protocol_choices, series50
from tests.link.bench import linked, playing, poll_until, problem, ramp, receive, samples


@pytest.mark.parametrize("protocol", ["series50", "coro115"])
def test_an_hour_at_full_speed_arrives_whole(protocol):
    with playing(ramp(3600), protocol=protocol) as monitor, linked(monitor.line.path, protocol=protocol) as link:
        assert samples(receive(link, 3600)) == samples(ramp(3600))
        assert (link.status.rejected, link.status.problem) == (0, None)


def test_the_identity_comes_before_the_trace():
    with playing(ramp(3)) as monitor, linked(monitor.line.path) as link:
        assert receive(link, 3)[0] == SYNTHETIC
        assert (link.status.frames, link.status.monitor) == (4, "SYNTH EMULATOR")


def test_a_monitor_that_will_not_auto_send_is_polled():
    with playing(ramp(3), auto_send=False) as monitor, linked(monitor.line.path) as link:
        assert samples(receive(link, 3)) == samples(ramp(3))


def test_a_sender_that_began_before_the_port_was_opened_and_never_listens():
    with closing(Line()) as line:
        line.write(b"".join(map(series50.encode, ramp(50))), 0)
        with linked(line.path) as link:
            assert samples(receive(link, 50)) == samples(ramp(50))


def test_requests_never_block_on_a_full_line():
    with closing(Line()) as line:
        far_end = os.open(line.path, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
        with contextlib.suppress(BlockingIOError):
            while True:
                os.write(far_end, b"x")
        os.close(far_end)
        with linked(line.path) as link:
            line.write(series50.encode(SYNTHETIC) + series50.encode(ramp(1)[0]), 0)
            assert samples(receive(link, 1)) == samples(ramp(1))


def test_an_absent_port_is_retried_and_followed_through_a_glob(tmp_path):
    with linked(tmp_path / "tty*") as link:
        problem(link, "No such port")
        for name in ("ttyA", "ttyB"):
            with playing(ramp(5)) as monitor:
                (tmp_path / name).symlink_to(monitor.line.path)
                assert samples(receive(link, 5)) == samples(ramp(5))
                assert link.status.problem is None
                (tmp_path / name).unlink()
            problem(link, f"{name} has been unplugged")


def test_a_second_link_waits_for_the_first_to_leave():
    with closing(Line()) as line, linked(line.path) as first, linked(line.path) as second:
        first.poll(0)
        problem(second, "in use by")
        first.close()
        line.write(series50.encode(ramp(1)[0]), 0)
        assert first.poll(0) == []
        assert samples(receive(second, 1)) == samples(ramp(1))


def test_the_wrong_protocol_is_named_until_the_right_one_comes():
    with closing(Line()) as line, linked(line.path) as link:
        line.write(b"".join(map(coro115.encode, ramp(3))), 0)
        problem(link, "set the protocol to coro115")
        assert Deframer().feed(line.read(1))[:2] == [b"?I", b"G"]
        line.write(series50.encode(ramp(1)[0]), 0)
        poll_until(link, lambda _: link.status.problem is None)


def test_no_port_at_all_is_a_problem_and_not_an_error():
    with linked("") as link:
        assert link.poll(0) == []
        assert link.status.problem == "No serial port is set"


def test_a_name_that_is_pointed_at_another_port_is_followed(tmp_path):
    name = tmp_path / "monitor"
    with closing(Line()) as old, playing(ramp(5)) as monitor, linked(name) as link:
        name.symlink_to(old.path)
        link.poll(0)
        assert old.read(1)
        name.unlink()
        name.symlink_to(monitor.line.path)
        assert samples(receive(link, 5)) == samples(ramp(5))


@pytest.mark.parametrize("first", ["series50", "coro115"])
def test_auto_loses_no_second_of_either_protocol_nor_of_the_next_monitor(first):
    with closing(Line()) as line, linked(line.path, protocol="auto") as link:
        link.poll(0)
        for protocol in sorted(PROTOCOLS, key=lambda name: name != first):
            line.write(b"".join(map(PROTOCOLS[protocol].encode, ramp(10))), 0)
            assert samples(receive(link, 10)) == samples(ramp(10))


def test_auto_sets_the_port_to_each_baud_rate_and_stays_where_the_monitor_speaks(monkeypatch):
    monkeypatch.setattr(search, "SHORT_STAY_S", 0.1)
    monkeypatch.setattr(search, "LONG_STAY_S", 0.1)
    with closing(Line()) as line, linked(line.path, protocol="auto") as link:

        def speed():
            return termios.tcgetattr(line.descriptor)[4]

        # Twice round, and so past the formats that a pseudo-terminal refuses.
        for wanted in (termios.B38400, termios.B1200, termios.B4800):
            poll_until(link, lambda _, wanted=wanted: speed() == wanted)
        monkeypatch.setattr(search, "LONG_STAY_S", 60)
        line.write(series50.encode(ramp(1)[0]), 0)
        receive(link, 1)
        link.poll(0.3)
        assert speed() == termios.B4800


@pytest.mark.parametrize("protocol", protocol_choices())
def test_listening_only_writes_nothing_in_silence_or_after_a_fault_or_a_restart(protocol, monkeypatch):
    monkeypatch.setattr(port, "SILENCE_S", 0.1)
    encode = PROTOCOLS.get(protocol, series50.PROTOCOL).encode
    with closing(Line()) as line, linked(line.path, protocol=protocol, listen_only=True) as link:
        problem(link, "the box only listens")
        line.write(b"".join(map(encode, [SYNTHETIC, *ramp(3), Fault("503")])), 0)
        assert samples(receive(link, 3)) == samples(ramp(3))
        problem(link, "the box only listens")
        assert line.read(0) == b""
