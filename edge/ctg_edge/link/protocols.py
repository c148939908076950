"""The table of protocols."""

import typing
from collections.abc import Callable
from dataclasses import dataclass

from ctg_edge.domain.settings import LinkSettings, Protocol
from ctg_edge.link import coro115, series50
from ctg_edge.link.messages import Message


class Decoder(typing.Protocol):
    @property
    def frames(self) -> int: ...

    @property
    def rejected(self) -> int: ...

    def feed(self, data: bytes) -> list[Message]: ...

    def interrupt(self) -> None:
        """The line has been dead for a while."""


@dataclass(frozen=True)
class Codec:
    title: str
    baud: int
    on_request: bool
    """The monitor sends no trace until it is asked."""
    decoder: Callable[[], Decoder]
    encode: Callable[[Message], bytes]


CODECS: dict[Protocol, Codec] = {
    "series50": Codec("Series 50", 1200, True, series50.Decoder, series50.encode),
    "coro115": Codec("Corometrics 115", 9600, False, coro115.Decoder, coro115.encode),
}


def baud_of(settings: LinkSettings) -> int:
    return settings.baud or CODECS[settings.protocol].baud
