"""What a monitor can say, whatever its protocol."""

import msgspec

from ctg_edge.domain.trace import Second

SYNTHETIC_MODEL = "SYNTH"
"""The model name that the stand-in monitor gives while it plays a synthetic labour."""


class Marker(msgspec.Struct, frozen=True):
    """A press of the monitor's mark button."""

    def describe(self) -> str:
        return "Mark"


class Note(msgspec.Struct, frozen=True):
    text: str
    author: str = ""

    def describe(self) -> str:
        return f"{self.author}: {self.text}" if self.author else self.text


class Fault(msgspec.Struct, frozen=True):
    """A fatal fault, after which the monitor restarts."""

    code: str

    def describe(self) -> str:
        return f"Monitor fault {self.code}"


class Identity(msgspec.Struct, frozen=True):
    model: str
    protocol: str = ""
    software: str = ""
    serial: str = ""

    @property
    def name(self) -> str:
        return f"{self.model} {self.serial}".strip()

    def describe(self) -> str:
        revisions = (("software", self.software), ("protocol", self.protocol))
        return ", ".join([f"Monitor {self.name}", *(f"{label} {value}" for label, value in revisions if value)])


class BloodPressure(msgspec.Struct, frozen=True):
    systolic_mmhg: int
    diastolic_mmhg: int
    mean_mmhg: int
    pulse_bpm: float | None = None

    def describe(self) -> str:
        return f"BP {self.systolic_mmhg}/{self.diastolic_mmhg} ({self.mean_mmhg}) mmHg{_pulse(self.pulse_bpm)}"


class Saturation(msgspec.Struct, frozen=True):
    """The mother's oxygen saturation."""

    percent: float
    pulse_bpm: float | None = None

    def describe(self) -> str:
        return f"SpO2 {self.percent:g}%{_pulse(self.pulse_bpm)}"


class Temperature(msgspec.Struct, frozen=True):
    celsius: float

    def describe(self) -> str:
        return f"Temperature {self.celsius:.1f} °C"


Message = Second | Marker | Note | Fault | Identity | BloodPressure | Saturation | Temperature


def printable(raw: bytes) -> str:
    """Text from the wire, with anything but printable ASCII replaced, so that it is safe in a log or a terminal."""
    return "".join(chr(byte) if 0x20 <= byte < 0x7F else "?" for byte in raw.strip(b"\0 "))


def _pulse(pulse_bpm: float | None) -> str:
    return "" if pulse_bpm is None else f", pulse {pulse_bpm:.0f}"
