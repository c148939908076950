"""Finds accelerations and decelerations with hindsight: rules propose them, and a model judges the doubtful ones."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ctg_edge.analysis.contracts import Model
from ctg_edge.analysis.history import HISTORY_S
from ctg_edge.analysis.patterns.baseline import BLOCK_S, Baseline
from ctg_edge.analysis.patterns.ledger import LATEST_S
from ctg_edge.domain.thresholds import EVENT_HEIGHT_BPM, EVENT_SHORTEST_S
from ctg_edge.dsp.blocks import running_mean
from ctg_edge.dsp.jit import Floats, Floats32
from ctg_edge.dsp.runs import OUTLINE, SURVEY, find_runs, outline, survey

LEAST_BPM = 12.0
"""Experts mark some events that fall just short of the guidelines' least, and pass over many that reach it."""
LEAST_AREA_BPM_S = {1: 250.0, -1: 400.0}
"""What the rules ask of an acceleration and of a deceleration, without a model."""
PLAIN_TIMES_SPREAD = 4.0
PLAIN_BPM, PLAIN_AREA_BPM_S = 30.0, 1200.0
"""An event is plain if it stands this far out of the spread around it, or is this high or this large."""
SWING_S, SWING_SHARE = 40, 0.2
MOST_RUNS = HISTORY_S // EVENT_SHORTEST_S

# Each view is a survey of one smoothing of the rate against one baseline, inside a run or for some seconds around it.
VIEWS = {
    "inside": ("1s", "level", 0, 0, ("seen", "mean", "peak", "rough", "over_10", "over_15")),
    "smoothed": ("15s", "level", 0, 0, ("peak",)),
    "stiff": ("1s", "stiff", 0, 0, ("clipped",)),
    "supple": ("15s", "supple", 0, 0, ("clipped", "peak")),
    "just_before": ("1s", "level", 20, 0, ("clipped",)),
    "just_after": ("1s", "level", 0, 20, ("clipped",)),
    "before": ("1s", "level", 60, 0, ("clipped",)),
    "after": ("1s", "level", 0, 60, ("clipped",)),
    "around": ("1s", "level", 240, 240, ("clipped", "spread", "rough", "over_5", "over_10", "under_5", "under_10")),
}
_SURVEYED = [f"{view}.{key}" for view in VIEWS for key in SURVEY]
_CHOSEN = [f"{view}.{key}" for view, (*_, keys) in VIEWS.items() for key in keys]
_COLUMNS = np.array([_SURVEYED.index(name) for name in _CHOSEN])
FEATURES = ("sign", "baseline", "length", *OUTLINE, *_CHOSEN)
_JUDGED_BY = [
    FEATURES.index(name)
    for name in (
        *("inside.seen", "inside.mean", "inside.peak", "smoothed.peak", "clearance"),
        *("around.spread", "around.over_10", "around.under_10"),
    )
]


class Run(NamedTuple):
    """A stretch away from the baseline that may be an event. Times are seconds of trace time."""

    start_s: float
    end_s: float
    sign: int
    """1 above the baseline, -1 below."""
    height_bpm: float
    peak_s: float
    onset_s: float
    """How long it took from 20% of its height to 80%."""
    recovery_s: float
    """And back."""
    seen_s: float


class Detector:
    """`runs` and `inputs` describe every proposal of the latest call, for training."""

    def __init__(self, model: Model | None) -> None:
        self._model = model if model and model.features == FEATURES else None
        self.runs: list[Run] = []
        self._measures: Floats32 = np.zeros((0, len(FEATURES)), np.float32)
        self._smooth_5s, self._smooth_15s, self._joined = np.zeros((3, HISTORY_S))
        self._spans = np.zeros((MOST_RUNS, 2), np.int64)
        self._outlines = np.zeros((2 * MOST_RUNS, len(OUTLINE)))
        self._surveys = np.zeros((len(VIEWS), 2 * MOST_RUNS, len(SURVEY)))

    @property
    def inputs(self) -> Floats32:
        """The FEATURES as the model takes them. arcsinh tames the long tails of heights and lengths."""
        return np.arcsinh(self._measures)

    def detect(
        self, rate: Floats, level: Floats, baseline: Baseline, whole: Iterable[slice], t_s: int
    ) -> list[tuple[Run, bool]]:
        """The runs that ended within LATEST_S, in order, each with whether it is an event.

        `rate` and `level` are the history at 1 Hz. No deceleration is cut in two inside the `whole` parts of it.
        """
        running_mean(rate, 2, self._smooth_5s)
        running_mean(rate, 7, self._smooth_15s)
        self._joined[:] = self._smooth_5s
        for part in whole:
            np.minimum(self._joined[part], np.maximum(level[part] - PLAIN_BPM, 1), out=self._joined[part])
        self._propose(rate, level, baseline, t_s)
        if not self.runs:
            return []
        likely: list[bool | None] = [None] * len(self.runs)
        if self._model:
            likely = (self._model.predict(self.inputs)[:, -1] > self._model.parameters["threshold"]).tolist()
        verdicts = map(_is_event, self.runs, self._measures[:, _JUDGED_BY].tolist(), likely)
        return sorted(zip(self.runs, verdicts, strict=True))

    def _propose(self, rate: Floats, level: Floats, baseline: Baseline, t_s: int) -> None:
        rates = {"1s": rate, "15s": self._smooth_15s}
        levels = {"level": level, "stiff": baseline.stiff.repeat(BLOCK_S), "supple": baseline.supple.repeat(BLOCK_S)}
        found: list[tuple[int, int, int]] = []
        for sign in (1.0, -1.0):
            count = find_runs(self._joined, level, sign, HISTORY_S - LATEST_S, self._spans)
            if not count:
                continue
            spans, first = self._spans[:count], len(found)
            outline(self._smooth_5s, level, sign, spans, self._outlines[first:])
            for view, (smoothing, against, before_s, after_s, _) in enumerate(VIEWS.values()):
                survey(rates[smoothing], levels[against], sign, spans, before_s, after_s, self._surveys[view, first:])
            found += [(start, end, int(sign)) for start, end in spans.tolist()]

        count, origin_s = len(found), float(t_s - HISTORY_S)
        self.runs, rows = [], []
        seen = self._surveys[0, :count, 0].tolist()
        for (start, end, sign), shape, seen_s in zip(found, self._outlines[:count].tolist(), seen, strict=True):
            height, peak, onset_s, recovery_s, clearance = shape
            run = Run(origin_s + start, origin_s + end, sign, height, origin_s + peak, onset_s, recovery_s, seen_s)
            self.runs.append(run)
            place = (peak - start) / (end - start)
            rows.append((sign, level.item(start), end - start, height, place, onset_s, recovery_s, clearance))
        self._measures = np.empty((count, len(FEATURES)), np.float32)
        if count:
            self._measures[:, : -len(_CHOSEN)] = rows
            self._measures[:, -len(_CHOSEN) :] = self._surveys[:, :count].swapaxes(0, 1).reshape(count, -1)[:, _COLUMNS]


def _is_event(run: Run, measures: list[float], likely: bool | None) -> bool:
    """The model has a say only between the plainly absent and the plainly present."""
    seen_s, mean, peak, lasting_peak, clearance, spread, alike, opposite = measures
    length_s, area = run.end_s - run.start_s, seen_s * mean
    swings = length_s < SWING_S and min(alike, opposite) > SWING_SHARE
    if length_s < EVENT_SHORTEST_S or peak < LEAST_BPM or clearance < LEAST_BPM / 2 or swings:
        return False
    plain = run.height_bpm >= PLAIN_TIMES_SPREAD * spread or lasting_peak >= PLAIN_BPM or area >= PLAIN_AREA_BPM_S
    if plain and min(lasting_peak, clearance) >= EVENT_HEIGHT_BPM:
        return True
    if likely is None:
        return peak >= EVENT_HEIGHT_BPM and area >= LEAST_AREA_BPM_S[run.sign]
    return likely
