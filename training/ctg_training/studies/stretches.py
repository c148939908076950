"""Dong's features under every distribution, from one stretch of each recording. A replay holds only one of them."""

import functools
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import joblib
import numpy as np

from ctg_edge.analysis.contracts import Models
from ctg_edge.domain.findings import Reading
from ctg_edge.models.loading import load_model
from ctg_edge.recordings import ReadOptions, read_recording
from ctg_training.cohort import Birth, Cohort
from ctg_training.progress import progress
from ctg_training.replay import Replay
from ctg_training.studies.samples import minutes_before_birth

LAST_MINUTES = 30
"""A stretch must end this near birth for the outcome to be taken as its label."""

Stretch = dict[str, Reading]
"""By distribution."""


def read_stretches(cohort: Cohort, replays: Sequence[Replay], jobs: int) -> list[Stretch | None]:
    stretches = joblib.Parallel(jobs, return_as="generator")(
        joblib.delayed(_read_stretch)(birth.path.absolute(), cohort.options, last_end_s(birth, replay))
        for birth, replay in zip(cohort.births, replays, strict=True)
    )
    return list(progress(stretches, "Time-frequency", len(replays), "recording"))


def last_end_s(birth: Birth, replay: Replay) -> int | None:
    """The last minute at which the device had these features, if it is near enough to birth."""
    usable = np.isfinite(replay.column("time_frequency.lf_if_mean_hz"))
    usable &= minutes_before_birth(birth, replay) <= LAST_MINUTES
    return int(replay.t_s[usable][-1]) if usable.any() else None


def _read_stretch(path: Path, options: ReadOptions, end_s: int | None) -> Stretch | None:
    """It cleans from the recording's start, since the false-signal detector has a long memory."""
    if end_s is None:
        return None
    # Imported late: Numba must first be pointed at its cache.
    from ctg_edge.analysis.history import History, Uterus
    from ctg_edge.analysis.methods.time_frequency import DISTRIBUTIONS, TimeFrequency
    from ctg_edge.analysis.signal.channels import Channels
    from ctg_edge.analysis.signal.cleaning import Cleaner

    channels, history = Channels("single", _models()), History(1, Uterus())
    cleaner = Cleaner(history)
    for second in islice(read_recording(path, options).seconds(), end_s):
        channels.step(second)
        history.advance()
        cleaner.step(channels.rates[0])
    return {name: TimeFrequency(history, name).read() for name in DISTRIBUTIONS}


@functools.cache
def _models() -> Models:
    return {"false_signal": load_model("false_signal")}
