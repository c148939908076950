"""What a protocol's file provides."""

import typing
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from ctg_edge.domain.settings import DataBits, Parity
from ctg_edge.domain.trace import Second
from ctg_edge.link.messages import Message

SILENCE_S = 3.0
"""A monitor that has sent no trace for this long has stopped."""


class LineFormat(typing.NamedTuple):
    """How a serial port is set. There is always one stop bit."""

    baud: int
    data_bits: DataBits = 8
    parity: Parity = "none"


class Decoder(typing.Protocol):
    """Bytes from the monitor in, messages out, however the bytes are split into reads."""

    @property
    def frames(self) -> int: ...

    @property
    def rejected(self) -> int: ...

    def feed(self, data: bytes) -> list[Message]: ...

    def interrupt(self) -> None:
        """The line has been dead for a while."""


class Handshake(typing.Protocol):
    """What the box sends, and when. The caller supplies the time and does the I/O."""

    @property
    def due_s(self) -> float:
        """When `requests` next has something to send."""

    def hear(self, message: Message, now_s: float) -> None: ...

    def requests(self, now_s: float) -> bytes: ...


class Request(Enum):
    """What a monitor can be asked, whatever its protocol."""

    IDENTIFY = auto()
    SEND_ONE_SECOND = auto()
    START = auto()
    STOP = auto()


class RequestDecoder(typing.Protocol):
    """The monitor's end of a handshake: bytes from the box in, requests out."""

    def feed(self, data: bytes) -> list[Request]: ...


@dataclass(frozen=True)
class SerialProtocol:
    title: str
    formats: tuple[LineFormat, ...]
    """Those that a search tries. The first is the protocol's own."""
    decoder: Callable[[], Decoder]
    encode: Callable[[Message], bytes]
    carried: Callable[[Second], Second] = lambda second: second
    """The rates and toco that are left of a second once it has been sent: the rig expects just these."""
    has_checksum: bool = False
    """One good message then proves the protocol and the line's format."""
    frame_start: bytes = b""
    """If the protocol has such a mark, it tells damaged frames from a wrong baud rate."""
    handshake: Callable[[], Handshake] | None = None
    request_decoder: Callable[[], RequestDecoder] | None = None
    """Both are None for a monitor that sends without being asked."""

    @property
    def baud(self) -> int:
        return self.formats[0].baud

    @property
    def on_request(self) -> bool:
        return self.handshake is not None
