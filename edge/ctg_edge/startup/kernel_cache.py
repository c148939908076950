"""Owns the folder of compiled kernels, and survives a damaged one. `python -m ctg_edge.startup.kernel_cache` fills it.

Numba trusts whatever it finds in its cache, and a file cut short by a power loss fails every later start. So a
filled folder is sealed with the checksum of each file, and what the seal does not vouch for is deleted.
Call `prepare` or `ensure` before anything imports Numba.
"""

import contextlib
import fcntl
import hashlib
import importlib.util
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

_PREFIX = "ctg-edge-"
_SEAL = "seal.json"
_DSP = Path(__file__).parents[1] / "dsp"


def prepare() -> bool:
    """Point Numba at the folder. True if every kernel is there and whole."""
    folder = _folder()
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    if _is_sealed(folder):
        return True
    seed = os.environ.get("CTG_EDGE_KERNEL_SEED")
    if seed and _is_sealed(source := Path(seed) / folder.name):
        with contextlib.suppress(OSError), _locked(folder):
            _discard_unsealed(folder)
            for file in [*_compiled(source), source / _SEAL]:
                target = folder / file.relative_to(source)
                target.parent.mkdir(exist_ok=True)
                shutil.copyfile(file, target)
    return _is_sealed(folder)


def ensure() -> None:
    """Have a child compile whatever is missing. If it fails, each kernel is compiled when it is first called.

    A kernel that has just been compiled rounds otherwise than the same one read from the cache. So that a first run
    gives the same results as every later one, the process that compiles is never the one that analyses.
    """
    if not prepare():
        subprocess.call([sys.executable, "-P", "-m", "ctg_edge.startup.kernel_cache"], stdin=subprocess.DEVNULL)


def fill(with_models: bool = True) -> None:
    """Compile whatever is missing, in this process, and seal the folder."""
    if prepare():
        return
    folder = Path(os.environ["NUMBA_CACHE_DIR"])
    with _locked(folder):
        if _is_sealed(folder):  # Another process did it while this one waited.
            return
        print("Compiling the analysis. This happens once.", file=sys.stderr, flush=True)
        _discard_unsealed(folder)
        key = _key()
        from ctg_edge.startup.warm_up import compile_kernels

        compile_kernels(with_models)
        files = {str(file.relative_to(folder)): _checksum(file) for file in _compiled(folder)}
        (folder / _SEAL).write_text(json.dumps({"key": key, "files": files}))


def cache_home() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return Path(home) / "ctg-edge"


def _folder() -> Path:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_home() / "kernels")
    if root.name.startswith(_PREFIX) and re.fullmatch(r"[0-9a-f]{12}", root.name.removeprefix(_PREFIX)):
        root = root.parent  # Inherited from a parent process.
    # Numba notices a change to a kernel's own file, but not to a file that it calls into. Those name the folder.
    sources = _sources()
    called = sorted({name for text in sources.values() for name in re.findall(rb"ctg_edge\.dsp\.(\w+)", text)})
    place = f"{_DSP} {sys.implementation.cache_tag}".encode()
    name = _PREFIX + _digest(place, *(sources.get(module.decode(), b"") for module in called))
    with contextlib.suppress(OSError):
        return _writable(root / name)
    spare = Path(tempfile.gettempdir()) / f"ctg-edge-kernels-{os.getuid()}"
    spare.mkdir(mode=0o700, exist_ok=True)
    if spare.lstat().st_uid != os.getuid():  # Cached kernels are code, so another user's are never loaded.
        spare = Path(tempfile.mkdtemp())
    return _writable(spare / name)


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
        probe.write(b"?")
    return folder


def _sources() -> dict[str, bytes]:
    return {file.stem: file.read_bytes() for file in sorted(_DSP.glob("*.py"))}


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def _key() -> str:
    """Everything that decides what would be compiled."""
    numba = importlib.util.find_spec("numba")
    version = Path(numba.origin).with_name("_version.py").read_bytes() if numba and numba.origin else b""
    options = [os.environ.get(f"NUMBA_{name}", "").encode() for name in ("CPU_NAME", "CPU_FEATURES")]
    return _digest(version, *options, *_sources().values())


def _compiled(folder: Path) -> list[Path]:
    return sorted(folder.glob("*/*.nb[ic]"))


def _checksum(file: Path) -> str:
    return _digest(file.read_bytes())


def _read_seal(folder: Path) -> tuple[str, dict[str, str]]:
    try:
        seal = json.loads((folder / _SEAL).read_bytes())
        return seal["key"], dict(seal["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return "", {}


def _is_sealed(folder: Path) -> bool:
    key, files = _read_seal(folder)
    try:
        return key == _key() and files == {str(f.relative_to(folder)): _checksum(f) for f in _compiled(folder)}
    except OSError:
        return False


def _discard_unsealed(folder: Path) -> None:
    _, files = _read_seal(folder)
    for file in _compiled(folder):
        if files.get(str(file.relative_to(folder))) != _checksum(file):
            file.unlink()


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    fill("--without-models" not in sys.argv)
