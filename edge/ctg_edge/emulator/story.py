"""A synthetic labour as data, and the ready-made stories."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

MINUTE = 60
LONGEST_S = 120 * 3600

Kind = Literal[
    "baseline",
    "variability",
    "sinusoidal",
    "prolonged_deceleration",
    "early_decelerations",
    "variable_decelerations",
    "late_decelerations",
    "contractions",
    "maternal_rate",
    "maternal_takeover",
    "same_heart",
    "signal_loss",
]

USUAL_LEVEL: dict[Kind, float] = {
    "baseline": 140,  # bpm
    "variability": 3,  # bpm, the width of the band in a minute
    "sinusoidal": 10,  # bpm, from trough to crest
    "prolonged_deceleration": 70,  # bpm at the floor
    "early_decelerations": 22,  # bpm deep
    "variable_decelerations": 50,
    "late_decelerations": 30,
    "contractions": 6.5,  # in 10 minutes
    "maternal_rate": 105,  # bpm
    "maternal_takeover": 1,  # times the mother's rate
    "same_heart": 0,  # unused: this fetus's transducer follows the other fetus
    "signal_loss": 1,  # share of the time
}


class Episode(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A departure from ordinary labour. Where two of a kind overlap, the later in the list prevails."""

    kind: Kind
    start_s: Annotated[int, Meta(ge=0)]
    duration_s: Annotated[int, Meta(gt=0)] = LONGEST_S
    level: Annotated[float, Meta(ge=0, le=240)] | None = None
    """See `USUAL_LEVEL` for its meaning and default."""
    fetus: Literal[1, 2] = 1

    @property
    def end_s(self) -> int:
        return self.start_s + self.duration_s

    @property
    def size(self) -> float:
        return USUAL_LEVEL[self.kind] if self.level is None else self.level


class Story(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    duration_s: Annotated[int, Meta(gt=0, le=LONGEST_S)] = 90 * MINUTE
    episodes: tuple[Episode, ...] = ()
    twins: bool = False
    maternal: bool = True
    """The mother's rate is recorded too."""
    dropouts: bool = True
    """A few seconds of signal go missing now and then, as with any Doppler transducer."""


def _during(kind: Kind, start_min: float, end_min: float, level: float | None = None) -> Episode:
    return Episode(kind, round(start_min * MINUTE), round((end_min - start_min) * MINUTE), level)


def _story(*episodes: Episode, minutes: int = 90) -> Story:
    return Story(minutes * MINUTE, episodes)


STORIES: dict[str, Story] = {
    "normal": _story(),
    "demo": _story(
        _during("prolonged_deceleration", 25.5, 32, 66),
        _during("baseline", 33, 37, 150),
        _during("variable_decelerations", 44, 64, 45),
        _during("maternal_takeover", 68, 71),
        _during("contractions", 74, 102),
        _during("late_decelerations", 100, 140, 26),
        _during("baseline", 94, 110, 146),
        _during("baseline", 100, 110, 156),
        _during("baseline", 108, 140, 166),
        _during("variability", 106, 140, 4),
        _during("early_decelerations", 160, 180),
        minutes=180,
    ),
    "bradycardia": _story(_during("baseline", 25, 50, 94), _during("maternal_rate", 0, 90, 70)),
    "prolonged_deceleration": _story(_during("prolonged_deceleration", 25, 31)),
    "tachycardia": _story(_during("baseline", 20, 70, 176), _during("maternal_rate", 15, 75)),
    "early_decelerations": _story(_during("early_decelerations", 20, 80)),
    "late_decelerations": _story(_during("late_decelerations", 20, 80), _during("variability", 20, 80, 7)),
    "variable_decelerations": _story(_during("variable_decelerations", 20, 80)),
    "reduced_variability": _story(_during("variability", 15, 85)),
    "increased_variability": _story(_during("variability", 20, 70, 44)),
    "sinusoidal": _story(_during("sinusoidal", 20, 70)),
    "tachysystole": _story(_during("contractions", 15, 70)),
    "maternal_takeover": _story(_during("maternal_rate", 20, 45, 115), _during("maternal_takeover", 25, 37)),
    "signal_loss": _story(_during("signal_loss", 25, 35)),
    "twins": Story(episodes=(Episode("prolonged_deceleration", 40 * MINUTE, 5 * MINUTE, fetus=2),), twins=True),
}
