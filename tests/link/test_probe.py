from contextlib import closing
from itertools import cycle

import pytest

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.emulator.line import Line
from ctg_edge.errors import InputError
from ctg_edge.link.probe import probe
from tests.link.bench import playing, ramp


@pytest.mark.parametrize(
    ("protocol", "text"),
    [("series50", "protocol A20: Series 50 at 1200 baud"), ("coro115", "A monitor: Corometrics 115 at 9600 baud")],
)
def test_each_protocol_is_found(protocol, text):
    with playing(cycle(ramp(10)), protocol=protocol, speed=5) as monitor:
        found = probe(LinkSettings(monitor.line.path))
    assert found.candidate.protocol == protocol
    assert found.describe().endswith(text)
    assert any(found.second.fhr1.bpm)


def test_a_silent_port_gives_nothing_at_any_setting():
    with closing(Line()) as line:
        assert probe(LinkSettings(line.path), listen_s=0.02) is None


def test_an_absent_port_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="No such port"):
        probe(LinkSettings(str(tmp_path / "tty")))


@pytest.mark.parametrize("listen_only", [False, True])
def test_it_asks_unless_it_may_only_listen(listen_only):
    with closing(Line()) as line:
        probe(LinkSettings(line.path, listen_only=listen_only), listen_s=0.02)
        assert (line.read(0) == b"") is listen_only
