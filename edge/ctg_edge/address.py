"""Where the screen may listen. It needs no web server, so that the kiosk and the doctor can ask too."""

import ipaddress
from urllib.parse import urlsplit

from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.errors import InputError


def is_loopback(host: str | None) -> bool:
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def split_address(address: str) -> tuple[str, int | None] | None:
    """The host and port of `HOST[:PORT]`, or None if it is anything else."""
    try:
        parts = urlsplit(f"//{address}")
        if parts.netloc != address or "@" in address or not parts.hostname:
            return None
        return parts.hostname, parts.port
    except ValueError:
        return None


class ScreenSettingError(InputError):
    """A setting of the screen that is well formed, but cannot be used."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key} {cause}")
        self.key, self.cause = key, cause


def listening_address(settings: ScreenSettings) -> tuple[str, int]:
    host, port = split_address(settings.http) or ("", None)
    if port is None:
        raise ScreenSettingError("screen.http", f"{settings.http!r}: expected HOST:PORT, such as 127.0.0.1:8350")
    if not is_loopback(host) and not (settings.view_token or settings.control_token):
        raise ScreenSettingError(
            "screen.http",
            f"{settings.http}: an address other than loopback needs "
            "screen.view_token or screen.control_token in the settings file",
        )
    if settings.view_token and settings.view_token == settings.control_token:
        raise ScreenSettingError(
            "screen.view_token", "is the same as screen.control_token, so a viewer could silence alarms"
        )
    return host, port
