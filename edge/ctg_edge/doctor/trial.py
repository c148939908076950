"""Runs a synthetic labour that ends in a bradycardia through the real pipeline, and times every second of it.

`python -m ctg_edge.doctor.trial SETTINGS_JSON` prints a `Trial`. It is a process of its own, since a library built
for another processor dies of a signal that Python cannot catch.
"""

import sys
import time

import msgspec

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Minute
from ctg_edge.domain.settings import AnalysisSettings, Settings
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.pipeline import Pipeline
from ctg_edge.recordings import Recording
from ctg_edge.startup import kernel_cache

NORMAL_S = 25 * 60
BRADYCARDIA_S = 6 * 60
TRIAL_RATE_BPM = 65


class Trial(msgspec.Struct, frozen=True):
    models: dict[str, str]
    """Versions, by name."""
    refused: str
    alarm: str | None
    """The high-priority alarm that the bradycardia raised."""
    risk: float | None
    mean_s: float
    slowest_s: float
    corrected: tuple[str, ...] = ()
    """The risk model's features that the engine has corrected since it was trained."""


def bradycardia() -> Recording:
    labour = synthetic_labour("normal", duration_s=NORMAL_S + BRADYCARDIA_S)
    fall = labour.fhr1[NORMAL_S * SAMPLE_HZ :]
    seen = fall[fall > 0]
    # A quarter of the variability is kept, so that no acceleration lifts the rate out of the bradycardia.
    fall[fall > 0] = TRIAL_RATE_BPM + (seen - seen.mean()).round() / 4
    return labour


def run_trial(settings: AnalysisSettings) -> Trial:
    # Imported late: the cache folder has to be chosen before Numba is loaded.
    kernel_cache.ensure()
    from ctg_edge.analysis.engine import Engine
    from ctg_edge.models.suitable import load_suitable_models
    from ctg_edge.startup.warm_up import warm_up

    models, refused = load_suitable_models(settings)
    warm_up(settings, models)
    pipeline = Pipeline(Settings(analysis=settings), Engine(settings, models))
    alarm, risk, times_s = None, None, []
    for second in bradycardia().seconds():
        started = time.perf_counter()
        entries = [*pipeline.step(second), *pipeline.review()]
        times_s.append(time.perf_counter() - started)
        for entry in entries:
            if isinstance(entry, Alarm) and entry.priority is Priority.HIGH and entry.start_s > NORMAL_S:
                alarm = entry.id
            elif isinstance(entry, Minute) and entry.risk is not None:
                risk = entry.risk
    versions = {name: model.manifest.version for name, model in models.items()}
    corrected = models["risk"].manifest.corrected_features if "risk" in models else ()
    return Trial(versions, refused, alarm, risk, sum(times_s) / len(times_s), max(times_s), corrected)


if __name__ == "__main__":
    print(msgspec.json.encode(run_trial(msgspec.json.decode(sys.argv[1], type=AnalysisSettings))).decode())
