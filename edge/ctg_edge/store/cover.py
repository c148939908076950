"""What the record knows of a case as a whole."""

import msgspec

from ctg_edge.domain.state import Patient


class Cover(msgspec.Struct, frozen=True):
    """It lies in a row of `entries` of a kind of its own, which a release that does not know it passes over."""

    bed: str = ""
    patient: Patient = Patient()
    break_s: int | None = None
    """While the box asks whether it is the same patient: the end of the break."""
    newcomer: Patient = Patient()
    """What has been set since that break."""
    unconfirmed: bool = False
    occupied: bool = False
    """Somebody has been seen or written about, so the case is kept even if it has no trace."""
    watched: bool = False
    """The alarms have left standby."""
    vacated: bool = False
    """It began just after a case was ended, when the mother may still be on the monitor."""
    events_final: bool = False


def read_cover(body: str | None) -> Cover | None:
    """A cover that is missing or spoiled must not make its case unreadable."""
    try:
        return msgspec.json.decode(body or "", type=Cover)
    except (msgspec.DecodeError, TypeError):
        return None
