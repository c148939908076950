"""The table of serial protocols. `run`, the settings, the doctor, the emulator and the rig know only this."""

from ctg_edge.link.protocols import coro115, series50
from ctg_edge.link.protocols.protocol import SerialProtocol

PROTOCOLS: dict[str, SerialProtocol] = {
    "series50": series50.PROTOCOL,
    "coro115": coro115.PROTOCOL,
}
"""By the name that the settings use, the likeliest first."""

AUTO = "auto"
"""In place of a name: find the protocol and its line settings."""


def protocol_choices() -> list[str]:
    """What `link.protocol` may be."""
    return [*PROTOCOLS, AUTO]
