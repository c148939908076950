"""Replays a whole cohort in parallel. Only the workers ever hold raw signals, one recording each."""

import contextlib
import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import joblib
import msgspec

from ctg_edge.errors import InputError
from ctg_edge.recordings import ReadOptions, read_recording
from ctg_edge.startup import kernel_cache
from ctg_training.cohort import Cohort, reason_of
from ctg_training.progress import progress
from ctg_training.replay import Replay, cache_folder, cached_replay

LOCAL_CLUSTER = "local"
_CONNECT_S = 10


class _Replayed(NamedTuple):
    replay: Replay
    warnings: tuple[str, ...]
    companions: tuple[Path, ...]


def extract(cohort: Cohort, jobs: int = -1, dask: str | None = None) -> tuple[Cohort, list[Replay]]:
    """The cohort less the recordings that turned out unusable, and a replay for each of its births.

    `dask` is a scheduler's address, or `LOCAL_CLUSTER`. Its workers must see the recordings under the same paths.
    """
    kernel_cache.ensure()
    folder = cache_folder()
    births, replays, left_out = [], list[Replay](), dict(cohort.left_out)
    first_with: dict[str, str] = {}
    warnings: dict[str, tuple[str, ...]] = {}
    joined = set[str]()
    with _backend(dask, jobs):
        results = joblib.Parallel(return_as="generator")(
            joblib.delayed(_replay_file)(birth.path.absolute(), cohort.options, folder) for birth in cohort.births
        )
        counted = progress(results, "Analysing", len(cohort.births), "recording")
        for birth, replayed in zip(cohort.births, counted, strict=True):
            if isinstance(replayed, str):
                left_out[birth.name] = replayed
                continue
            result, warnings[birth.name], companions = replayed
            joined |= {Path(os.path.relpath(companion, cohort.folder)).as_posix() for companion in companions}
            if result.twins:
                left_out[birth.name] = "twins, with one outcome"
            elif _has_signal(result) and first_with.setdefault(result.digest, birth.name) != birth.name:
                # It could fall in a test fold while its copy is in the training fold.
                left_out[birth.name] = f"the same signals as {first_with[result.digest]}"
            else:
                births.append(birth)
                replays.append(msgspec.structs.replace(result, names=replays[0].names) if replays else result)
    for name in joined - {birth.name for birth in cohort.births}:  # It has no outcome, but was read with its pair.
        left_out.pop(name, None)
    return replace(cohort, births=births, left_out=dict(sorted(left_out.items())), warnings=warnings), replays


def _has_signal(replay: Replay) -> bool:
    """Two blank recordings of one length are alike without being copies."""
    return bool((replay.column("patterns.missing") < 1).any())


def _replay_file(path: Path, options: ReadOptions, folder: Path) -> _Replayed | str:
    try:
        recording = read_recording(path, options)
    except InputError as error:
        return reason_of(error, path)
    if "numba" not in sys.modules:
        kernel_cache.prepare()
    return _Replayed(cached_replay(recording, folder), recording.warnings, recording.companions)


@contextlib.contextmanager
def _backend(dask: str | None, jobs: int) -> Iterator[None]:
    if dask is None:
        with joblib.parallel_config(n_jobs=jobs):
            yield
        return
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise InputError("--dask needs the project's `dask` extra") from None
    try:
        if dask == LOCAL_CLUSTER:
            workers = joblib.effective_n_jobs(jobs)
            client = Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        else:
            client = Client(dask, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise InputError(f"{dask}: no Dask scheduler answers: {error}") from None
    with client, joblib.parallel_config("dask", n_jobs=-1):
        yield
