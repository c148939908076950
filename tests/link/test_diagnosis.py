"""Wrong baud rates are simulated bit by bit, since a pseudo-terminal has none."""

import pytest

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.link.diagnosis import diagnose
from ctg_edge.link.framing import frame
from ctg_edge.link.messages import Identity
from ctg_edge.link.protocols import coro115, series50
from hil_tests.uart import misread

SECONDS = list(synthetic_labour("normal", duration_s=4).seconds())
SERIES50 = b"".join(map(series50.encode, SECONDS))
CORO115 = b"".join(map(coro115.encode, SECONDS))


def test_the_simulated_uart_is_exact_at_the_right_rate_and_stretches_a_slow_sender():
    assert misread(SERIES50, 1200, 1200) == SERIES50
    assert misread(b"\xff", 1200, 9600) == b"\x80"  # One start bit covers ours and seven data bits.


@pytest.mark.parametrize(
    ("protocol", "heard", "words"),
    [
        ("series50", b"", "Nothing from the monitor"),
        ("coro115", b"\0", "Corometrics 115, 9600 baud"),
        ("series50", CORO115, "set the protocol to coro115"),
        ("coro115", SERIES50, "set the protocol to series50"),
        ("series50", misread(SERIES50, 2400, 1200), "Likely wrong baud rate or protocol"),
        ("series50", frame(b"MM") + misread(SERIES50, 2400, 1200), "Likely wrong baud rate or protocol"),
        ("series50", misread(CORO115, 9600, 1200), "Likely wrong baud rate or protocol"),
        ("coro115", misread(SERIES50, 1200, 9600), "slower than 9600"),
        ("coro115", misread(CORO115, 2400, 9600), "slower than 9600"),
        ("series50", bytes(byte & 0x7F for byte in SERIES50), "8 data bits"),
        ("series50", frame(b"?I") + frame(b"G"), "its own requests"),
        ("series50", series50.encode(Identity("M1350A")), "sends no trace"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_likely_cause_is_named(protocol, heard, words):
    assert words in diagnose(LinkSettings(protocol=protocol), heard)


@pytest.mark.parametrize(
    ("listen_only", "heard", "words"),
    [
        (False, b"", "serial output is on"),
        (False, misread(CORO115, 9600, 1200), "no protocol or baud rate tried so far"),
        (False, series50.encode(Identity("M1350A")), "sends no trace"),
        (True, frame(b"?C") * 2, "the central station's requests"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_search_and_a_listener_have_causes_of_their_own(listen_only, heard, words):
    assert words in diagnose(LinkSettings(protocol="auto", listen_only=listen_only), heard)
