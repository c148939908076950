"""The port, and the monitor on it."""

import json
import os
from pathlib import Path

from ctg_edge.doctor.result import CheckResult, CheckStatus
from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.state import State
from ctg_edge.errors import InputError
from ctg_edge.link.conversation import Candidate, candidates
from ctg_edge.link.device import usb_adapters
from ctg_edge.link.probe import probe

CONSOLES = Path("/proc/consoles")
MOST_REJECTED_SHARE = 0.01
_CHECK_CABLE = (
    "Switch the monitor on and enable its serial output. Check the pin-out: send and receive may be swapped, "
    "and a Corometrics 170 needs RTS joined to CTS."
)
_CHECK_TAP = (
    "The box only listens, so the monitor sends only while the central station asks. Check that it does, "
    "and that the adapter's pin 2 is on the monitor's sending wire."
)


def check_through_runtime(state: State, listen_only: bool = False) -> list[CheckResult]:
    """The runtime holds the port, and knows what is on it. Nothing here disturbs it."""
    link = state.link
    if not state.receiving:
        search = "To try every protocol and baud rate, stop the runtime and run this again (on the image: type find)."
        found = link.problem or "The runtime gets no data"
        return [
            CheckResult("Monitor", CheckStatus.FAIL, found, f"{_CHECK_TAP if listen_only else _CHECK_CABLE} {search}")
        ]
    found = f"{link.monitor or 'A monitor'} is sending to the runtime: {link.frames} frames, {link.rejected} rejected"
    # One frame is often cut when the cable goes in.
    if link.rejected > 1 + MOST_REJECTED_SHARE * link.frames:
        return [
            CheckResult(
                "Monitor", CheckStatus.WARN, found, "Check the ground wire and the plugs, or use a shorter cable."
            )
        ]
    return [CheckResult("Monitor", CheckStatus.OK, found)]


def check_port(settings: LinkSettings) -> list[CheckResult]:
    port = settings.port
    others = ", ".join(usb_adapters()) or "none"
    if not port:
        return [
            CheckResult(
                "Port", CheckStatus.FAIL, "No port is set", f"Give --port or link.port. USB adapters: {others}."
            )
        ]
    if _is_console(port):
        advice = "Remove its console= from cmdline.txt and reboot, or use a USB adapter."
        return [CheckResult("Port", CheckStatus.FAIL, f"{port} is a Linux console", advice)]
    try:
        found = probe(settings)
    except InputError as error:
        advice = f"Plug the adapter in, stop whatever holds it, or set link.port. USB adapters: {others}."
        return [CheckResult("Port", CheckStatus.FAIL, str(error), advice)]
    opened = CheckResult("Port", CheckStatus.OK, f"{port} opens")
    if found is None:
        advice = _CHECK_TAP if settings.listen_only else _CHECK_CABLE
        return [
            opened,
            CheckResult("Monitor", CheckStatus.FAIL, "Nothing answers in any protocol or baud rate", advice),
        ]
    if found.candidate not in candidates(settings):
        return [opened, CheckResult("Monitor", CheckStatus.FAIL, found.describe(), _what_to_set(found.candidate))]
    if found.second is None:
        advice = "It gives its name and no trace. Plug a transducer in, and check its serial mode."
        return [opened, CheckResult("Monitor", CheckStatus.FAIL, found.describe(), advice)]
    return [opened, CheckResult("Monitor", CheckStatus.OK, found.describe())]


def _what_to_set(found: Candidate) -> str:
    """After its first line it is TOML, to be copied as it stands."""
    values = {"protocol": found.protocol, **found.format._asdict()}
    lines = (f"{key} = {json.dumps(value)}" for key, value in values.items())
    return "\n".join(["Under [link] in the settings, put these lines in place of any with the same names:", *lines])


def _is_console(port: str) -> bool:
    consoles = [line.split()[0] for line in CONSOLES.read_text().splitlines()] if CONSOLES.exists() else []
    return Path(os.path.realpath(port)).name in consoles
