"""What every fault has: its time, and the moments at which it may act."""

import random
from contextlib import ExitStack
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Annotated, ClassVar

import msgspec
from msgspec import Meta

from ctg_edge.domain.trace import Second
from ctg_edge.emulator.monitor import Monitor
from ctg_edge.link.protocols.protocol import SerialProtocol
from hil_tests.cable import Cable
from hil_tests.process import OwnBox

Seconds = Annotated[int, Meta(ge=0)]


class Fate(Enum):
    """What the box may do with a second that the monitor sent."""

    MUST_KEEP = auto()
    MAY_LOSE = auto()
    MUST_LOSE = auto()


@dataclass
class Bench:
    """All that a fault can lay hands on."""

    monitor: Monitor
    cable: Cable
    codec: SerialProtocol
    own_box: OwnBox | None
    rng: random.Random
    undo: ExitStack = field(default_factory=ExitStack)
    held: bytearray = field(default_factory=bytearray)

    @property
    def box(self) -> OwnBox:
        assert self.own_box, "a fault that needs control is skipped on a real box"
        return self.own_box


def _snake_case(name: str) -> str:
    return "".join(f"_{letter.lower()}" if letter.isupper() else letter for letter in name)[1:]


class Fault(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="kind", tag=_snake_case):
    at_s: Seconds = 0
    lasts_s: Seconds = 0

    real_time: ClassVar[bool] = False
    """The box times it by its own clock, so it and the seconds around it are never accelerated."""
    blocks: ClassVar[bool] = False
    """While it lasts, what is sent does not promptly reach the box."""
    halts: ClassVar[bool] = False
    """While it lasts, the box does not answer over HTTP."""
    costs_last_second: ClassVar[bool] = False
    """The second before it may not have reached the disk, which is the most that the record allows."""
    hides_mother: ClassVar[bool] = False
    """Her rate is not sent in her own channel, and the box may put it there."""
    harmless: ClassVar[bool] = False
    """It changes only what the monitor measures, so the next scenario can use the same runtime."""
    needs_control: ClassVar[bool] = False

    @property
    def kind(self) -> str:
        return _snake_case(type(self).__name__)

    @property
    def end_s(self) -> int:
        return self.at_s + self.lasts_s

    def prepare(self, box: OwnBox) -> None:
        """Before the runtime starts."""

    def begin(self, bench: Bench) -> None:
        pass

    def alter(self, second: Second) -> Second:
        """What the monitor measures meanwhile."""
        return second

    def carry(self, bench: Bench, second: Second, data: bytes) -> tuple[bytes, Fate]:
        """What becomes of one second's bytes on their way."""
        return data, Fate.MUST_KEEP

    def end(self, bench: Bench) -> None:
        pass
