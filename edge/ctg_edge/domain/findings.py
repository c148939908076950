"""What the engine knows. Plain data, free of Numba, so that alarms, screen and store can use it by themselves.

Times are seconds of trace time from the case's first second. None is "not known".
"""

from typing import Literal

import msgspec

from ctg_edge.domain.thresholds import (
    BASELINE_CHANGE_S,
    COLLAPSE_BPM,
    DEEP_DECELERATION_BPM,
    FLAT_REPETITIVE_LIMIT_S,
    HEALTHY_RATE_BPM,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    MILD_DECELERATION_BPM,
    PATHOLOGICAL_DECELERATION_S,
    REDUCED_VARIABILITY_BPM,
    REPETITIVE_LIMIT_S,
    SETTLED_REDUCED_S,
    SEVERE_STRAIN_BPM,
)

EventKind = Literal["acceleration", "deceleration", "contraction", "false_signal"]
DecelerationType = Literal["early", "variable", "late", "prolonged"]
Grade = Literal["normal", "suspicious", "pathological", "cannot assess"]

Reading = dict[str, float | list[float] | None]
"""One analysis at one moment. It always has the same keys, `missing` (0 to 1) among them, and never a NaN."""


class Event(msgspec.Struct, frozen=True):
    """A stretch of the trace with a name. It is provisional, and may change or vanish, until `known_s` is set."""

    kind: EventKind
    fetus: int | None
    """1 or 2; None for a contraction."""
    start_s: float
    end_s: float
    known_s: int | None = None
    peak_s: float | None = None
    amplitude: float | None = None
    """Depth or height, always positive: bpm from the baseline, or toco units above the resting tone."""
    type: DecelerationType | None = None


class Reference(msgspec.Struct, frozen=True):
    """How this fetus was when its labour was first seen well. Later minutes are compared with it."""

    t_s: int
    """When it was taken."""
    baseline_bpm: float
    variability_bpm: float | None = None
    accelerations_per_h: float | None = None
    deceleration_share: float | None = None


class Minute(msgspec.Struct, frozen=True):
    """What the screen showed for one fetus at a whole minute. It is never revised."""

    t_s: int
    fetus: int
    baseline: float | None = None
    variability: float | None = None
    lf: float | None = None
    mf: float | None = None
    hf: float | None = None
    figo: Grade = "cannot assess"
    risk: float | None = None
    guideline: str = "figo"
    category: str = "cannot assess"
    """The class under the configured guideline: `figo`, NICE's own three, or NICHD's "I" to "III"."""
    reasons: tuple[str, ...] = ()
    analyses: dict[str, Reading] = {}
    grade: Grade | None = None
    """`category` by the names that all guidelines share. Older records have none."""
    alerts: int = 0
    """How many non-overlapping 20-minute epochs of this labour the forest has flagged so far."""
    reference: Reference | None = None
    changes: tuple[str, ...] = ()
    """What has changed since the reference, in words."""


class Findings(msgspec.Struct):
    """The pattern of one fetus as of the latest second. The engine updates it in place.

    Each `…_s` field is how long that condition has lasted so far, and 0 while it does not hold.
    """

    fetus: int
    signal_share: float = 0.0
    """Share of the last 10 minutes with a usable fetal rate."""
    rate_bpm: float = 0.0
    """The latest that was seen."""
    maternal_pattern: bool = False
    """The rate rises with each contraction, as the mother's does."""

    baseline_bpm: float | None = None
    steady_baseline_bpm: float | None = None
    """The baseline has been at least this for all of the last 10 minutes."""
    baseline_rise_bpm: float = 0.0
    """How far that is above the labour's own reference."""

    variability_bpm: float | None = None
    reduced_variability_s: int = 0
    increased_variability_s: int = 0
    sinusoidal_s: int = 0
    reactive: bool = False
    """There have been two accelerations in the last 20 minutes, away from any deceleration."""
    acceleration_s: int = 0
    """How long the rate has been above the baseline."""

    deceleration_s: int = 0
    """The deceleration under way. Lost signal does not end it; only a rate seen to recover does."""
    deceleration_depth_bpm: float = 0.0
    """How far below the baseline that deceleration has been over its last half minute with signal."""
    deceleration_rate_bpm: float = 0.0
    """The rate over that half minute."""
    recovering: bool = False
    """The rate was back when it was last seen, though not yet for long enough to end that deceleration."""
    burden_bpm: float = 0.0
    """The mean shortfall from the baseline over the last 20 minutes, counting decelerations only."""
    strain_bpm: float = 0.0
    """The depth of those decelerations, weighted by the signs that this fetus has little in reserve."""
    decelerations: int = 0
    """How many there have been in those 20 minutes."""
    low_share: float = 0.0
    """Of the last 10 minutes' signal, the share that is under 100 bpm. Less than 5 minutes counts as 5."""
    repetitive_decelerations_s: int = 0
    repetitive_late_s: int = 0
    """Late or prolonged decelerations with over half of the contractions."""
    repetitive_severe_s: int = 0
    """Likewise deep and long ones, of any type."""

    pathological_s: int = 0
    """The class is pathological by a sign that has built up for this long. One deceleration has its own alarm."""
    pathological_by_low_rate: bool = False
    """Every such sign is about a low rate. Those lag behind a recovery by some minutes."""
    risk_alert: bool = False
    """The forest's score has stayed at its threshold, as of the latest minute."""

    @property
    def pathological(self) -> bool:
        return self.pathological_s > 0

    @property
    def flat(self) -> bool:
        return self.variability_bpm is not None and self.variability_bpm < REDUCED_VARIABILITY_BPM

    @property
    def stays_flat(self) -> bool:
        return self.reduced_variability_s >= SETTLED_REDUCED_S

    @property
    def repetitive_limit_s(self) -> int:
        return FLAT_REPETITIVE_LIMIT_S if self.stays_flat else REPETITIVE_LIMIT_S

    @property
    def decelerations_are_pathological(self) -> bool:
        """Repetitive decelerations have outlasted their limit, and are severe one by one or by their strain."""
        heavy_s = self.repetitive_decelerations_s if self.strain_bpm >= SEVERE_STRAIN_BPM else 0
        return max(heavy_s, self.repetitive_severe_s) > self.repetitive_limit_s

    @property
    def emergency(self) -> bool:
        """The deceleration under way is deep and has outlasted 5 minutes, or is low and has outlasted 10."""
        if self.deceleration_s < PATHOLOGICAL_DECELERATION_S:
            return False
        rate_bpm = self.deceleration_rate_bpm
        deep = self.deceleration_depth_bpm >= (COLLAPSE_BPM if rate_bpm >= HEALTHY_RATE_BPM else DEEP_DECELERATION_BPM)
        return deep or (rate_bpm < LOW_BASELINE_BPM and self.deceleration_s >= BASELINE_CHANGE_S)

    @property
    def mild(self) -> bool:
        """It is shallow and in the normal range, as the start of a new baseline would be."""
        return self.deceleration_depth_bpm < MILD_DECELERATION_BPM and self.deceleration_rate_bpm >= LOWEST_NORMAL_BPM


class Assessment(msgspec.Struct):
    """Everything known as of the latest second. The engine updates it in place."""

    t_s: int = 0
    fetuses: list[Findings] = []
    """One entry, or two once there are twins."""
    twins: bool = False
    """Channel 1 is fetus 1 and channel 2 is fetus 2. Otherwise both channels belong to fetus 1."""
    false_signal: tuple[bool, bool] = (False, False)
    """For each fetal channel: its rate this second is taken to be the mother's, doubled or halved."""
    tachysystole: bool = False
    long_contraction_s: int = 0
    """How long the toco has held at a contraction's height."""
    final: tuple[Event, ...] = ()
    """The events that became final this second."""
    failures: dict[str, str] = {}
    """The analyses that are out of action, each with its cause."""
