"""The beds that the ward expects, kept in a file so that one that never comes up is missed."""

from pathlib import Path

import msgspec

from ctg_edge.errors import InputError
from ctg_edge.uplink.hl7.outbox import write_durably
from ctg_edge.uplink.mqtt.payloads import bed_key


class Roster(msgspec.Struct):
    beds: dict[str, str] = {}
    """Names, by key."""
    forgotten: set[str] = set()
    """What the broker has retained of these does not bring them back. A live message does."""

    @classmethod
    def read(cls, path: Path) -> "Roster":
        try:
            return msgspec.json.decode(path.read_bytes(), type=cls)
        except FileNotFoundError:
            return cls()
        except (OSError, ValueError) as error:
            cause = f"{error.strerror}" if isinstance(error, OSError) else f"{error}; delete it to start afresh"
            raise InputError(f"{path}: the list of known beds cannot be read: {cause}") from None

    def write(self, path: Path) -> None:
        write_durably(path, msgspec.json.format(msgspec.json.encode(self, order="sorted")))

    def expect(self, name: str) -> None:
        key = checked_key(name)
        self.beds.setdefault(key, name)
        self.forgotten.discard(key)

    def forget(self, name: str) -> None:
        key = bed_key(name)
        if key not in self.beds and key not in self.forgotten:
            raise InputError(f"no bed {name!r} is known; there are: {', '.join(self.beds.values()) or 'none'}")
        self.beds.pop(key, None)
        self.forgotten.add(key)


def checked_key(name: str) -> str:
    if not (key := bed_key(name)) or not name.isprintable():
        raise InputError(f"{name!r} is no name for a bed: it needs a letter or a digit, and no control character")
    return key
