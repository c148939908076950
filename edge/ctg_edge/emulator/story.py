"""A synthetic labour as data, and the ready-made stories."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

MINUTE = 60
LONGEST_S = 120 * 3600

Kind = Literal[
    "baseline",
    "baseline_climb",
    "variability",
    "jitter",
    "sinusoidal",
    "prolonged_deceleration",
    "early_decelerations",
    "variable_decelerations",
    "late_decelerations",
    "severe_decelerations",
    "contractions",
    "long_contraction",
    "maternal_rate",
    "maternal_surge",
    "maternal_takeover",
    "same_heart",
    "signal_loss",
]

USUAL_LEVEL: dict[Kind, float] = {
    "baseline": 140,  # bpm
    "baseline_climb": 30,  # bpm, gained evenly over the episode and then kept
    "jitter": 1.2,  # bpm, the standard deviation of a Doppler's error in each sample
    "variability": 3,  # bpm, the width of the band in a minute
    "sinusoidal": 10,  # bpm, from trough to crest
    "prolonged_deceleration": 70,  # bpm at the floor
    "early_decelerations": 22,  # bpm deep
    "variable_decelerations": 50,
    "late_decelerations": 30,
    "severe_decelerations": 62,  # bpm deep, for over a minute
    "contractions": 6.5,  # in 10 minutes
    "long_contraction": 60,  # toco units, held for the whole episode
    "maternal_rate": 105,  # bpm
    "maternal_surge": 30,  # bpm that her pulse rises with a contraction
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
    "shallow_late_decelerations": _story(_during("variability", 15, 90, 2), _during("late_decelerations", 18, 90, 10)),
    "flat_with_jitter": _story(_during("variability", 15, 90, 2), _during("jitter", 15, 90)),
    "severe_decelerations": _story(_during("severe_decelerations", 20, 80)),
    "evolving_hypoxia": _story(
        _during("variable_decelerations", 30, 70, 35),
        _during("variable_decelerations", 70, 160, 50),
        _during("baseline_climb", 50, 130, 24),
        _during("variability", 60, 160, 9),
        minutes=160,
    ),
    "tachycardia_with_decelerations": _story(
        _during("baseline", 20, 60, 174), _during("variable_decelerations", 20, 60, 55), minutes=60
    ),
    "collapse_from_tachycardia": _story(
        _during("baseline", 15, 60, 180),
        _during("variability", 15, 60, 2),
        _during("baseline", 45, 60, 122),
        minutes=60,
    ),
    "baseline_shift": _story(_during("baseline", 15, 45, 156), _during("baseline", 45, 90, 127)),
    "fall_then_silence": _story(
        _during("prolonged_deceleration", 25, 40, 65), _during("signal_loss", 26, 40), minutes=40
    ),
    "long_contraction": _story(_during("long_contraction", 25, 31), minutes=45),
    "tachysystole_with_decelerations": _story(
        _during("contractions", 15, 60), _during("variable_decelerations", 18, 60, 42), minutes=60
    ),
    "only_the_mother": Story(
        60 * MINUTE,
        (_during("maternal_rate", 0, 60, 122), _during("maternal_surge", 0, 60), _during("maternal_takeover", 15, 60)),
        maternal=False,
    ),
    "maternal_takeover": _story(_during("maternal_rate", 20, 45, 115), _during("maternal_takeover", 25, 37)),
    "signal_loss": _story(_during("signal_loss", 25, 35)),
    "twins": Story(episodes=(Episode("prolonged_deceleration", 40 * MINUTE, 5 * MINUTE, fetus=2),), twins=True),
}
