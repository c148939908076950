"""What the engine knows. Plain data, free of Numba, so that alarms, screen and store can use it by themselves.

Times are seconds of trace time from the case's first second. None is "not known".
"""

from typing import Literal

import msgspec

from ctg_edge.domain.thresholds import (
    BASELINE_CHANGE_S,
    DEEP_DECELERATION_BPM,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    MILD_DECELERATION_BPM,
    PATHOLOGICAL_DECELERATION_S,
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
    """The class under the configured guideline: the same as `figo`, or NICHD's "I", "II" or "III"."""
    reasons: tuple[str, ...] = ()
    analyses: dict[str, Reading] = {}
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
    baseline_bpm: float | None = None
    variability_bpm: float | None = None
    deceleration_s: int = 0
    """The deceleration under way. Lost signal does not end it; only a rate seen to recover does."""
    deceleration_depth_bpm: float = 0.0
    """How far below the baseline that deceleration has been over its last half minute with signal."""
    burden_bpm: float = 0.0
    """The mean shortfall from the baseline over the last 20 minutes, counting decelerations only."""
    repetitive_decelerations_s: int = 0
    repetitive_late_s: int = 0
    """Late or prolonged decelerations with over half of the contractions."""
    reduced_variability_s: int = 0
    increased_variability_s: int = 0
    sinusoidal_s: int = 0
    pathological: bool = False
    """The latest minute's class is the guideline's worst, and not just for one deceleration: that has its own alarm."""
    risk_alert: bool = False
    """The forest's live rule, as of the latest minute."""

    @property
    def emergency(self) -> bool:
        """The deceleration under way is deep and has outlasted 5 minutes, or is low and has outlasted 10."""
        if self.deceleration_s < PATHOLOGICAL_DECELERATION_S:
            return False
        stays_low = self._rate_bpm < LOW_BASELINE_BPM and self.deceleration_s >= BASELINE_CHANGE_S
        return self.deceleration_depth_bpm >= DEEP_DECELERATION_BPM or stays_low

    @property
    def mild(self) -> bool:
        """It is shallow and in the normal range, as the start of a new baseline would be."""
        return self.deceleration_depth_bpm < MILD_DECELERATION_BPM and self._rate_bpm >= LOWEST_NORMAL_BPM

    @property
    def _rate_bpm(self) -> float:
        return (self.baseline_bpm or 0) - self.deceleration_depth_bpm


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
    final: tuple[Event, ...] = ()
    """The events that became final this second."""
    failures: dict[str, str] = {}
    """The analyses that are out of action, each with its cause."""
