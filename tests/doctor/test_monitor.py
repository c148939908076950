import itertools
import threading
import tomllib
from contextlib import closing, contextmanager

from ctg_edge.doctor import monitor
from ctg_edge.doctor.monitor import check_port, check_through_runtime
from ctg_edge.doctor.result import CheckStatus
from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.state import LinkStatus, State
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import Monitor
from ctg_edge.link.device import open_port


@contextmanager
def stand_in(protocol):
    with closing(Line()) as line:
        sender = Monitor(line, protocol, speed=5)
        thread = threading.Thread(target=sender.run, args=(itertools.repeat(Second(Channel((140.0,) * 4))),))
        thread.start()
        try:
            yield line.path
        finally:
            sender.stop()
            thread.join()


def test_it_names_the_monitor():
    with stand_in("series50") as port:
        opened, found = check_port(LinkSettings(port))
    assert (opened.verdict, found.verdict) == (CheckStatus.OK, CheckStatus.OK)
    assert "SYNTH" in found.found
    assert "1200 baud" in found.found


def test_it_says_what_to_set_for_another_protocol():
    with stand_in("coro115") as port:
        _, found = check_port(LinkSettings(port))
    assert found.verdict is CheckStatus.FAIL
    _, _, *lines = str(found).splitlines()
    advised = LinkSettings(**tomllib.loads("\n".join(lines)))
    assert advised == LinkSettings(protocol="coro115", baud=9600)


def test_auto_needs_no_change_for_either_protocol():
    with stand_in("coro115") as port:
        _, found = check_port(LinkSettings(port, "auto"))
    assert (found.verdict, found.found) == (CheckStatus.OK, "A monitor: Corometrics 115 at 9600 baud")


def test_a_silent_line_points_at_the_cable(monkeypatch):
    monkeypatch.setattr(monitor, "probe", lambda settings: None)
    _, found = check_port(LinkSettings("/any"))
    assert (found.verdict, "pin-out" in found.advice) == (CheckStatus.FAIL, True)


def test_a_missing_held_or_console_port_fails_with_advice(tmp_path, monkeypatch):
    monkeypatch.setattr(monitor, "CONSOLES", tmp_path / "consoles")
    monitor.CONSOLES.write_text("ttyX0                -W- (EC p a)    4:64\n")
    with closing(Line()) as line, open_port(line.path, 1200):
        ports = {"": "No port", f"{tmp_path}/gone": "No such", line.path: "in use", f"{tmp_path}/ttyX0": "console"}
        for port, cause in ports.items():
            (result,) = check_port(LinkSettings(port))
            assert (result.verdict, cause in result.found, bool(result.advice)) == (CheckStatus.FAIL, True, True)


def test_a_running_runtime_is_asked_instead():
    def ask(receiving, **link):
        return check_through_runtime(State(receiving=receiving, link=LinkStatus(**link)))[0]

    good = ask(True, frames=10, rejected=1, monitor="M1350A")
    assert (good.verdict, "M1350A" in good.found) == (CheckStatus.OK, True)
    assert ask(True, frames=100, rejected=10).verdict is CheckStatus.WARN
    assert ask(False, problem="wrong baud rate")[1:3] == (CheckStatus.FAIL, "wrong baud rate")
