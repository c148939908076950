"""The ward view's own settings file."""

from pathlib import Path
from typing import Literal

import msgspec

from ctg_edge.address import is_loopback, split_address
from ctg_edge.domain.settings import ScreenSettings, WardSettings
from ctg_edge.errors import InputError
from ctg_edge.uplink.health import LinkDown
from ctg_edge.uplink.mqtt.session import tls_context
from ctg_edge.words.languages import LANGUAGES


class ViewSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    broker: str = ""
    username: str = ""
    password: str = ""
    ca_file: str = ""
    http: str = "127.0.0.1:8360"
    token: str = ""
    beds: tuple[str, ...] = ()
    """Expected from the start, besides those that have been seen."""
    language: str = "en"
    paper: Literal["european", "us"] = "european"

    @classmethod
    def read(cls, path: Path) -> "ViewSettings":
        """A `ca_file` that is not an absolute path lies beside the settings."""
        try:
            settings = msgspec.toml.decode(path.read_text("utf-8-sig"), type=cls)
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
        return msgspec.structs.replace(settings, ca_file=settings.ca_file and str(path.parent / settings.ca_file))

    @property
    def login(self) -> WardSettings:
        return WardSettings(broker=self.broker, username=self.username, password=self.password, ca_file=self.ca_file)

    @property
    def access(self) -> ScreenSettings:
        """Who may look, in the terms of the bedside's own rules."""
        return ScreenSettings(view_token=self.token)

    @property
    def address(self) -> tuple[str, int]:
        host, port = split_address(self.http) or ("", None)
        if port is None:
            raise InputError(f"http {self.http!r}: expected HOST:PORT, such as {ViewSettings().http}")
        if not is_loopback(host) and not self.token:
            raise InputError(f"http {self.http}: an address other than loopback needs a token in the --config file")
        return host, port

    def check(self) -> None:
        """Raises `InputError` for what could never work. A broker that is only down is an alarm instead."""
        if not self.broker:
            raise InputError("no broker: give --broker URL, or broker in the --config file")
        if self.language not in LANGUAGES:
            raise InputError(f"language {self.language!r}: must be one of {', '.join(LANGUAGES)}")
        try:
            tls_context(self.login)
        except LinkDown as error:
            raise InputError(f"broker: {error}") from None
