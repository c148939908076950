"""Sets the box's time and time zone. The runtime has no right to, so it asks a service that can do nothing else."""

import os
import socket
import time
import zoneinfo
from pathlib import Path

from ctg_edge.errors import InputError

SOCKET = Path("/run/ctg-edge-clock.socket")
LOCAL_ZONE = Path("/etc/localtime")
EARLIEST_UNIX = 1_767_225_600
"""The start of 2026, before which this program did not exist."""
LATEST_UNIX = 4_102_444_800
"""The start of 2100, where a DS3231 clock module's calendar ends."""
ANSWER_S = 10.0
_MOST_ANSWER_BYTES = 1000


def can_set_clock() -> bool:
    """False off the box, and on an image that lacks the service."""
    return os.access(SOCKET, os.W_OK)


def zone_name() -> str | None:
    """The IANA name of the time zone in force, if it has one."""
    setting = os.environ.get("TZ", "").removeprefix(":") or str(LOCAL_ZONE)
    name = os.path.realpath(setting).rpartition("zoneinfo/")[2] if setting.startswith("/") else setting
    return name if _is_zone(name) else None


def set_clock(unix: float | None, zone: str | None) -> None:
    """None leaves that one alone. The zone outlasts a restart; so does the time, with a clock module."""
    if unix is not None and not EARLIEST_UNIX <= unix < LATEST_UNIX:
        raise InputError("The clock was not set: the year must be from 2026 to 2099")
    if zone is not None and not _is_zone(zone):
        raise InputError(f"The clock was not set: {zone!r} is not a time zone, such as Europe/London")
    if (answer := _ask(f"{'-' if unix is None else round(unix)} {zone or '-'}\n")) != "ok":
        raise InputError(f"The clock was not set: {answer or 'its service gave no answer'}")
    if zone is not None:
        os.environ["TZ"] = zone
        time.tzset()


def _is_zone(name: str) -> bool:
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return False
    return True


def _ask(request: str) -> str:
    """The last line of the service's answer."""
    try:
        with socket.socket(socket.AF_UNIX) as service:
            service.settimeout(ANSWER_S)
            service.connect(str(SOCKET))
            service.sendall(request.encode())
            with service.makefile(errors="replace") as answer:
                return answer.read(_MOST_ANSWER_BYTES).strip().rpartition("\n")[2]
    except OSError as error:
        return f"its service cannot be reached ({error.strerror or error})"
