"""The link over real pseudo-terminals."""

import contextlib
import os
from contextlib import closing

import pytest

from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import SYNTHETIC
from ctg_edge.link import coro115, series50
from ctg_edge.link.framing import Deframer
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
