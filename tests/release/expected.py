"""What the release offered, and the comparison that lets the present offer more."""

import json
from pathlib import Path

FIXTURES = Path(__file__).with_name("fixtures")
OFFERED = json.loads((FIXTURES / "offered.json").read_text())


def lost(released, present, path=""):
    """Each thing in `released` that is absent from `present`, or differs there. New keys are no loss."""
    if isinstance(released, dict) and isinstance(present, dict):
        absent = [f"{path}/{key} is gone" for key in released if key not in present]
        return absent + [
            each for key in released if key in present for each in lost(released[key], present[key], f"{path}/{key}")
        ]
    if isinstance(released, list) and isinstance(present, list) and len(released) == len(present):
        return [
            each for n, pair in enumerate(zip(released, present, strict=True)) for each in lost(*pair, f"{path}/{n}")
        ]
    return [] if released == present else [f"{path} was {released!r:.200}, and is {present!r:.200}"]


def lost_fields(released, present):
    """The same for two shapes. Where either saw only null, the type is not known."""
    return lost(
        released,
        {path: released.get(path) if "null" in (kind, released.get(path)) else kind for path, kind in present.items()},
    )
