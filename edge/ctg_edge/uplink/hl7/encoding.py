"""Segments, escapes, and the header that observations and alarms share."""

import hashlib
import secrets
import time
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import NamedTuple

import msgspec

from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import State
from ctg_edge.uplink import codes
from ctg_edge.uplink.codes import Code
from ctg_edge.words.entries import one_line

SENDER = "ctg-edge"
UNCONFIRMED = "unconfirmed-"
_ESCAPES = str.maketrans({"\\": "\\E\\", "|": "\\F\\", "^": "\\S\\", "&": "\\T\\", "~": "\\R\\"})


class Encoded(str):
    """A field that holds its own separators. Any other text is escaped."""


Field = str | tuple[str, ...]
"""Text, or its components."""


def encode(field: Field) -> str:
    if isinstance(field, tuple):
        return "^".join(map(encode, field)).rstrip("^")
    # A line break would end the segment, and other control characters the frame.
    return field if isinstance(field, Encoded) else one_line(field).translate(_ESCAPES)


def segment(name: str, fields: Mapping[int, Field]) -> str:
    """`fields` go by their numbers in the standard, which counts the separator itself as MSH-1."""
    numbers = range(2 if name == "MSH" else 1, max(fields) + 1)
    return "|".join([name, *(encode(fields.get(number, "")) for number in numbers)]).rstrip("|")


def stamp(unix: float) -> str:
    return datetime.fromtimestamp(unix, UTC).strftime("%Y%m%d%H%M%S+0000")


def decimal(value: float) -> str:
    return f"{round(float(value), 1):g}"


def new_id() -> str:
    return secrets.token_hex(10)


class Whose(msgspec.Struct, frozen=True):
    """Whom a message is about."""

    case_id: str = ""
    identifier: str = ""
    name: str = ""
    synthetic: bool = False
    monitor: str = ""

    @property
    def in_doubt(self) -> bool:
        return self.case_id.startswith(UNCONFIRMED)

    @classmethod
    def of(cls, state: State, at_s: int | None = None) -> "Whose":
        """Whom the moment `at_s` belongs to, which is the present unless it is given."""
        case, monitor = state.case, state.link.monitor or ""
        if case is None:
            return cls(monitor=monitor)
        # The box asks only once it hears a heart. The next woman's cuff and notes can come before that.
        in_break = state.break_start_s is not None and (at_s is None or at_s >= state.break_start_s)
        if state.ask_same_patient or in_break:
            # Not even the case's id goes out, since earlier messages have tied that to her.
            since = f"break {state.break_start_s}" if in_break else state.break_end_s
            stretch = hashlib.sha256(f"{case.id} {since}".encode()).hexdigest()[:8]
            return cls(f"{UNCONFIRMED}{stretch}", synthetic=case.synthetic, monitor=monitor)
        return cls(case.id, state.patient.identifier, state.patient.name, case.synthetic, monitor)


class Row(NamedTuple):
    """An OBX segment."""

    kind: str
    code: Field
    place: str
    """OBX-4: device, subsystem, channel and metric."""
    value: Field = ""
    unit: Code | str = ""
    limits: str = ""
    at_unix: float | None = None


class Transaction(NamedTuple):
    message_type: tuple[str, ...]
    profile: tuple[str, ...]
    service: Code


OBSERVATIONS = Transaction(
    ("ORU", "R01", "ORU_R01"), ("IHE_PCD_001", "IHE PCD", "1.3.6.1.4.1.19376.1.6.1.1.1", "ISO"), codes.MONITORING
)
ALARMS = Transaction(
    ("ORU", "R40", "ORU_R40"), ("IHE_PCD_ACM_001", "IHE PCD", "1.3.6.1.4.1.19376.1.6.1.4.1", "ISO"), codes.ALARM
)


def compose(
    settings: Settings, whose: Whose, transaction: Transaction, order: Mapping[int, Field], rows: Iterable[Row]
) -> bytes:
    """A whole message. `order` holds the fields of OBR that are its own."""
    site, control_id = settings.hl7, new_id()
    header: dict[int, Field] = {
        2: Encoded("^~\\&"),
        3: SENDER,
        4: site.facility,
        5: site.receiving_application,
        6: site.receiving_facility,
        7: stamp(time.time()),
        9: transaction.message_type,
        10: control_id,
        11: "D" if whose.synthetic else "P",
        12: "2.6",
        15: "AL",
        16: "NE",
        18: "UNICODE UTF-8",
        21: transaction.profile,
    }
    if whose.identifier:
        identifier = (whose.identifier, "", "", site.facility, "PI")
    else:
        identifier = (whose.case_id or "no-patient", "", "", SENDER, "PI")
    segments = [
        segment("MSH", header),
        segment("PID", {3: identifier, 5: (whose.name, "", "", "", "", "", "L" if whose.name else "U")}),
        segment("PV1", {2: "I", 3: (site.unit, "", settings.box.bed, site.facility)}),
        segment("OBR", {1: "1", 3: (control_id, SENDER), 4: transaction.service, **order}),
        segment("OBX", {1: "1", 3: codes.MONITOR, 4: "1.0.0.0", 11: "X", 18: whose.monitor}),
    ]
    for number, (kind, code, place, value, unit, limits, at_unix) in enumerate(rows, 2):
        at = "" if at_unix is None else stamp(at_unix)
        fields = {1: str(number), 2: kind, 3: code, 4: place, 5: value, 6: unit, 7: limits, 11: "R", 14: at}
        segments.append(segment("OBX", fields))
    return "".join(f"{each}\r" for each in segments).encode()
