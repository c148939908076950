"""The serial device: opening it alone and without blocking, finding it again, and naming a rival for it."""

import contextlib
import errno
import fcntl
import glob
import os
import termios
from pathlib import Path
from typing import NamedTuple

import serial
from serial.tools.list_ports import comports

from ctg_edge.errors import InputError
from ctg_edge.link.messages import printable
from ctg_edge.link.protocols.protocol import LineFormat

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_PSEUDO_TERMINALS = ("/dev/pts/", "/dev/ttys")


class Port(serial.Serial):
    def set_format(self, wanted: LineFormat) -> bool:
        """Change the open port's format, if it differs. False if the adapter refuses it."""
        values = (wanted.baud, wanted.data_bits, _PARITIES[wanted.parity])
        if values == (self.baudrate, self.bytesize, self.parity):
            return True
        # pyserial's own setters apply one value at a time, and a refused one would block the others.
        self._baudrate, self._bytesize, self._parity = values
        try:
            self._reconfigure_port(force_update=True)
        except (OSError, ValueError, termios.error):
            self._baudrate = 0  # Unknown, so the next call sets it whatever it asks for.
            return False
        return True

    def _reconfigure_port(self, force_update: bool = False) -> None:
        """pyserial sends parity, but does not have the driver check it."""
        super()._reconfigure_port(force_update)  # type: ignore[misc]
        if self.parity != serial.PARITY_NONE and (descriptor := self.fd) is not None:
            attributes = termios.tcgetattr(descriptor)
            attributes[0] |= termios.INPCK
            termios.tcsetattr(descriptor, termios.TCSANOW, attributes)

    def _reset_input_buffer(self) -> None:
        """pyserial discards waiting input as it opens. In a pseudo-terminal that is the start of the trace."""


def open_port(path: str, baud: int, data_bits: int = 8, parity: str = "none") -> Port:
    """Open raw, locked and non-blocking, or raise `InputError` with the cause in an installer's words."""
    port = Port(None, baud, data_bits, _PARITIES[parity], exclusive=True, inter_byte_timeout=0)
    port.port = path
    try:
        # `inter_byte_timeout` sets VMIN to 1. An empty read then means a hang-up, never a byte lost to a rival.
        port.open()
        if not os.path.realpath(path).startswith(_PSEUDO_TERMINALS):
            # Keeps out programs that ignore locks. On a pseudo-terminal it would outlive us and bar our restart.
            fcntl.ioctl(port.fileno(), termios.TIOCEXCL)
    except (OSError, ValueError, termios.error) as error:
        port.close()
        raise InputError(_explain(path, error)) from error
    return port


def _explain(path: str, error: Exception) -> str:
    match getattr(error, "errno", None):
        case errno.ENOENT | errno.ENODEV | errno.ENXIO | errno.EIO:
            return f"No such port: {path}. Is the adapter unplugged?"
        case errno.EAGAIN | errno.EBUSY:
            return f"{path} is in use by {rival(path) or 'another program'}"
        case errno.EACCES | errno.EPERM:
            return f"No permission to open {path}: add this user to the dialout group"
    return f"{path} is not a serial port, or refuses these line settings"


def rival(path: str) -> str | None:
    """Name another process that has the port open, as far as /proc shows it."""
    device = os.path.realpath(path)
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            targets = _open_files(process)
            # A stand-in monitor holds both ends of its pseudo-terminal, and reads only its own.
            if device in targets and process.name != str(os.getpid()) and not targets & {"/dev/ptmx", "/dev/pts/ptmx"}:
                return f"{printable((process / 'comm').read_bytes().strip())} (process {process.name})"
    return None


def _open_files(process: Path) -> set[str]:
    targets = set()
    for descriptor in (process / "fd").iterdir():
        with contextlib.suppress(OSError):
            targets.add(str(descriptor.readlink()))
    return targets


class Adapter(NamedTuple):
    """What tells one USB serial port from all others."""

    vendor: int
    product: int | None
    unit: str | None
    """Its serial number or, for the many adapters without one, the socket it is in."""
    interface: str


def usb_adapters() -> dict[str, Adapter]:
    try:
        ports = comports()
    except (OSError, TypeError, ValueError):  # pyserial trips over an adapter that leaves while it reads sysfs.
        return {}
    return {
        port.device: Adapter(
            port.vid, port.pid, port.serial_number or port.location, (port.location or "").partition(":")[2]
        )
        for port in ports
        if port.vid is not None
    }


class Finder:
    """Turns the configured name or glob into a path, and follows a USB adapter that comes back under another name."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._adapter: Adapter | None = None

    def find(self) -> str:
        if not self._name:
            raise InputError("No serial port is set")
        if self._adapter is not None:
            same = [path for path, adapter in usb_adapters().items() if adapter == self._adapter]
            if len(same) == 1:
                return same[0]
        matches = {os.path.realpath(path): path for path in sorted(glob.glob(self._name))}  # noqa: PTH207
        if len(matches) > 1:
            raise InputError(f"{self._name} matches several ports ({', '.join(matches.values())}): name one")
        return next(iter(matches.values()), self._name)

    def remember(self, path: str) -> None:
        """A monitor has spoken on this path."""
        self._adapter = usb_adapters().get(os.path.realpath(path))
