"""One recording through the device's own engine and alarms, and the cache that saves doing it twice."""

import contextlib
import functools
import hashlib
import inspect
import tempfile
from pathlib import Path

import msgspec
import numpy as np
from numpy.typing import NDArray

import ctg_edge
from ctg_edge.analysis.methods.risk import flatten
from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Grade
from ctg_edge.domain.settings import Settings
from ctg_edge.models.loading import OnnxModel, load_model
from ctg_edge.models.manifest import SHIPPED
from ctg_edge.recordings import Recording
from ctg_edge.startup.kernel_cache import cache_home

UPSTREAM_MODELS = ("false_signal", "patterns")
_SOURCES = ("domain/*.py", "dsp/*.py", "analysis/**/*.py", "alarms/**/*.py", "offline.py", "pipeline.py")


class Replay(msgspec.Struct, frozen=True):
    """What the device would have recorded, had it no risk model. Minute `i` was read at `t_s[i]` = 60 (i + 1)."""

    digest: str
    """Of the signals alone, so that a change of outcome or of file name costs nothing."""
    duration_s: int
    twins: bool
    names: tuple[str, ...]
    table: bytes
    figo: list[Grade]
    events: list[Event]
    alarms: list[Alarm]

    @property
    def values(self) -> NDArray[np.float32]:
        """A row a minute for the first fetus, and a column for each of `names`. NaN is "not known"."""
        return np.frombuffer(self.table, "<f4").reshape(-1, len(self.names))

    @property
    def t_s(self) -> NDArray[np.int64]:
        return 60 * np.arange(1, len(self.figo) + 1)

    def column(self, name: str) -> NDArray[np.float32]:
        return self.values[:, self.names.index(name)]


def replay(recording: Recording) -> Replay:
    # Imported late: Numba must first be pointed at its cache, and a cohort that is cached never needs it.
    from ctg_edge.analysis.engine import Engine
    from ctg_edge.offline import analyze

    settings = Settings()
    result = analyze(recording, settings, _upstream_models())
    names = tuple(flatten(Engine(settings.analysis, {}).read_minute()[0].analyses))
    minutes = [minute for minute in result.minutes if minute.fetus == 1]
    rows = [[row.get(name) for name in names] for row in (flatten(minute.analyses) for minute in minutes)]
    return Replay(
        _signal_digest(recording),
        result.duration_s,
        len(minutes) < len(result.minutes),
        names,
        np.array(rows, "<f4").tobytes(),
        [minute.figo for minute in minutes],
        result.events,
        result.alarms,
    )


def cached_replay(recording: Recording, folder: Path) -> Replay:
    """A damaged entry is made again, and a cache that cannot be written is done without."""
    path = folder / f"{_signal_digest(recording)}.msgpack"
    with contextlib.suppress(OSError, msgspec.MsgspecError):
        checksum, _, body = path.read_bytes().partition(b"\n")
        if checksum == _checksum(body):
            return msgspec.msgpack.decode(body, type=Replay)
    result = replay(recording)
    body = msgspec.msgpack.encode(result)
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            file.write(_checksum(body) + b"\n" + body)
        Path(file.name).replace(path)
    return result


def cache_folder() -> Path:
    return cache_home() / "features" / engine_digest()


def engine_digest() -> str:
    """Of all that decides a replay. Of the risk scorer that is only `flatten`, since a replay runs without it."""
    package = Path(ctg_edge.__file__).parent
    files = [file for pattern in _SOURCES for file in sorted(package.glob(pattern)) if file.name != "risk.py"]
    files += [file for name in UPSTREAM_MODELS for file in sorted(SHIPPED.glob(f"{name}.*"))]
    own = (inspect.getsource(flatten) + inspect.getsource(Replay) + inspect.getsource(replay)).encode()
    return _checksum(b"\0".join([own, *(file.read_bytes() for file in files)])).decode()[:16]


@functools.cache
def _upstream_models() -> dict[str, OnnxModel]:
    return {name: load_model(name) for name in UPSTREAM_MODELS}


def _signal_digest(recording: Recording) -> str:
    return _checksum(b"".join(signal.tobytes() for signal in recording.signals.values())).decode()[:32]


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
