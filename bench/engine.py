"""The engine over whole labours, against the usual libraries doing the same work."""

import importlib.util
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from statistics import fmean, median

from bench import kernels_epoch, kernels_signal, kernels_warrick
from bench.case import Case
from bench.table import print_table
from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.models.suitable import load_suitable_models
from ctg_edge.pipeline import Pipeline
from ctg_edge.recordings import Recording, read_recording
from ctg_edge.startup.warm_up import warm_up

SAMPLED_AT_S = 2 * 3600
TIMING_S = 0.1


def report(labours: list[Path]) -> None:
    recordings = [read_recording(path) for path in labours]
    trace_s = sum(recording.duration_s for recording in recordings)
    library_s = _report_kernels(recordings) * trace_s / 3600
    command = [sys.executable, "-m", "ctg_edge", "analyze", "--json", *map(str, labours)]
    ours_s = median(_time(lambda: subprocess.run(command, capture_output=True, check=True)) for _ in range(3))
    rows = [
        (f"`ctg-edge analyze` on {trace_s / 3600:.0f} h, start-up included", f"{trace_s / ours_s:,.0f}× real time"),
        ("The library baseline", f"{trace_s / library_s:,.0f}× real time"),
        ("Whole engine against that baseline", f"{library_s / ours_s:.0f}×"),
        ("The slowest second", f"{1000 * _slowest_second_s(recordings):.1f} ms"),
    ]
    if importlib.util.find_spec("fhr_monitor_analyzer"):
        peer_s = sum(map(_time_peer, recordings))
        rows.append(("`fhr-monitor-analyzer`, its rules alone, each minute", f"{trace_s / peer_s:,.0f}× real time"))
    print_table(("Measure", "Result"), rows)


def _report_kernels(recordings: list[Recording]) -> float:
    """Time each kernel two hours into each labour. Returns the libraries' seconds for an hour of trace."""
    timings: dict[str, list[tuple[Case, float, float]]] = {}
    for recording in recordings:
        engine = Engine(Settings().analysis, {})
        for second in islice(recording.seconds(), SAMPLED_AT_S):
            engine.step(second)
        history = engine.fetuses[0].history
        for case in (*kernels_warrick.cases(history), *kernels_epoch.cases(history), *kernels_signal.cases(recording)):
            timings.setdefault(case.name, []).append((case, _each_s(case.ours), _each_s(case.library)))
    rows, hour_s = [], 0.0
    for name, runs in timings.items():
        case, ours_s, library_s = runs[0][0], fmean(run[1] for run in runs), fmean(run[2] for run in runs)
        hour_s += library_s * case.calls_per_hour
        figures = (f"{1e6 * ours_s:,.1f}", f"{1e6 * library_s:,.0f}", f"{library_s / ours_s:,.1f}×")
        rows.append((name, case.library_name, f"{case.calls_per_hour:g}", *figures))
    print_table(("Kernel", "Library", "Calls an hour", "Ours, µs", "Library, µs", "Ratio"), rows)
    return hour_s


def _slowest_second_s(recordings: list[Recording]) -> float:
    settings = Settings()
    models = load_suitable_models(settings.analysis)[0]
    warm_up(settings.analysis, models)
    slowest_s = 0.0
    for recording in recordings:
        pipeline = Pipeline(settings, Engine(settings.analysis, models))
        for second in recording.seconds():
            started = time.perf_counter()
            pipeline.step(second)
            pipeline.review()
            slowest_s = max(slowest_s, time.perf_counter() - started)
    return slowest_s


def _time_peer(recording: Recording) -> float:
    import fhr_monitor_analyzer

    start = datetime(2020, 1, 1)
    rates = recording.fhr1 + recording.fhr2 * (recording.fhr1 == 0)
    rows = (
        f"{(start + timedelta(seconds=index / SAMPLE_HZ)).isoformat(' ', 'milliseconds')},{rate},0,0,{mhr},{toco}"
        for index, (rate, mhr, toco) in enumerate(zip(rates, recording.mhr, recording.toco, strict=True))
    )
    text = "\n".join(["Date,HR1,HR2,HR3,HRM,TOCO", *rows])
    return _time(lambda: fhr_monitor_analyzer.analyze_csv(text, window_min=20, step_sec=60))


def _time(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _each_s(work: Callable[[], object]) -> float:
    """The median of as many calls as fit in a short time, after one to warm up."""
    repeats = min(2000, max(1, int(TIMING_S / _time(work))))
    return median(_time(work) for _ in range(max(3, repeats) if repeats > 1 else 1))
