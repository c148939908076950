"""What became of a baby, and the rules that sort outcomes into groups."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ctg_edge.recordings.cells import bare, is_nothing, number

HEALTHY = "healthy"


@dataclass(frozen=True)
class Outcome:
    """None is "not known"."""

    ph: float | None = None
    base_deficit: float | None = None
    """mmol/L, positive in acidosis."""
    apgar5: float | None = None
    hie: float | None = None
    """Above 0 if there was hypoxic-ischaemic encephalopathy."""
    nicu: float | None = None
    """Above 0 if the baby went to intensive care."""
    minutes_to_birth: float | None = None
    """From the end of the recording. Evaluations use it; no model does."""


@dataclass(frozen=True)
class Field:
    names: tuple[str, ...]
    lowest: float
    highest: float


FIELDS = {
    "ph": Field(("ph", "cordph", "phcord", "arterialph", "pharterial"), 6.0, 8.0),
    "base_deficit": Field(("basedeficit", "bdecf", "bd"), -30.0, 50.0),
    "apgar5": Field(("apgar5", "apgar5min"), 0.0, 10.0),
    "hie": Field(("hie", "hiegrade"), 0.0, 3.0),
    "nicu": Field(("nicu", "nicudays", "nicuadmission"), 0.0, 1000.0),
    "minutes_to_birth": Field(("minutestobirth", "sig2birth"), 0.0, 10_000.0),
}
_UNIT = re.compile(r"[(\[]\s*(mmol/l|meq/l|mm|min|minutes|days|y/n|yes/no|0/1|1/0)\s*[)\]]?$")
_ANSWERS = {"yes": 1.0, "y": 1.0, "true": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}


def plain_title(title: str) -> str:
    """A column's or header field's name without case, spacing, punctuation or a unit in brackets.

    Any other bracket is kept: "pH (venous)" is not the pH.
    """
    return re.sub(r"[\W_]", "", _UNIT.sub("", bare(title)))


def field_of(title: str) -> str | None:
    return next((name for name, field in FIELDS.items() if plain_title(title) in field.names), None)


def parse_outcome(cells: Mapping[str, str]) -> Outcome:
    """From a WFDB header's fields or a table's row. ValueError names a value that cannot be right."""
    values: dict[str, float] = {}
    for title, cell in cells.items():
        name = field_of(title)
        if name is None or is_nothing(cell) or bare(cell) == "unknown":
            continue
        field = FIELDS[name]
        try:
            value = _ANSWERS[bare(cell)] if name in ("hie", "nicu") and bare(cell) in _ANSWERS else number(cell)
        except ValueError:
            value = math.nan
        if not field.lowest <= value <= field.highest:
            raise ValueError(
                f"{title.strip()} is {cell[:40]!r}, not a number from {field.lowest:g} to {field.highest:g}"
            )
        values[name] = value
    return Outcome(**values)


@dataclass(frozen=True)
class Rule:
    text: str
    groups: tuple[str, ...]
    """`HEALTHY` first. Every other group is adverse."""
    group_of: Callable[[Outcome], str | None]
    """None where the outcome does not say."""
    undecided: str
    """The reason for leaving such a recording out."""
    severity_of: Callable[[Outcome], float]
    """From 0 to 1, for an outcome that has a group: a target that tells a near miss from a well baby."""


def _below(field: str, limit: float, label: str, group: str, worst_and_well: tuple[float, float]) -> Rule:
    def group_of(outcome: Outcome) -> str | None:
        value = getattr(outcome, field)
        return None if value is None else group if value < limit else HEALTHY

    def severity_of(outcome: Outcome) -> float:
        return float(np.interp(getattr(outcome, field), worst_and_well, (1, 0)))

    return Rule(f"{label} < {limit:g}", (HEALTHY, group), group_of, f"no {label}", severity_of)


def _vargas_calixto(outcome: Outcome) -> str | None:
    """The paper leaves a pH of exactly 7 and a deficit of exactly 10 in no group. Here they are not acidosis."""
    ph, deficit = outcome.ph, outcome.base_deficit
    if (ph is not None and ph < 7.0) or (deficit is not None and deficit > 10):
        return "hie" if outcome.hie else "acidosis"
    return None if ph is None or deficit is None or outcome.nicu or outcome.hie else HEALTHY


RULES = {
    "ph7.05": _below("ph", 7.05, "pH", "acidosis", (7.0, 7.25)),
    "ph7.15": _below("ph", 7.15, "pH", "acidosis", (7.0, 7.3)),
    "vargas-calixto": Rule(
        "pH < 7 or base deficit > 10, with or without HIE",
        (HEALTHY, "acidosis", "hie"),
        _vargas_calixto,
        "in no group: no pH, no base deficit, or unwell without acidosis",
        lambda outcome: float(_vargas_calixto(outcome) != HEALTHY),
    ),
    "apgar": _below("apgar5", 7, "five-minute Apgar", "depressed", (4, 9)),
}
DEFAULT_RULE = "ph7.05"
