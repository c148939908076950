"""Faults of the box itself, all brought about from outside its code."""

import json
import os
import resource
import shutil
import signal
from pathlib import Path

from msgspec.structs import force_setattr

from ctg_edge.domain.trace import Second
from ctg_edge.models.manifest import SHIPPED
from hil_tests.box import wait_for
from hil_tests.fault import Bench, Fate, Fault
from hil_tests.process import OwnBox
from hil_tests.source_names import function_today, module_today


class BoxFault(Fault):
    needs_control = True


class Kill(BoxFault):
    """SIGKILL. The rig starts the runtime again afterwards, as the service manager would."""

    real_time = blocks = halts = costs_last_second = True

    def begin(self, bench: Bench) -> None:
        bench.box.kill()

    def carry(self, bench: Bench, second: Second, data: bytes) -> tuple[bytes, Fate]:
        return b"", Fate.MUST_LOSE

    def end(self, bench: Bench) -> None:
        bench.box.start()
        # A real port drops what arrives while it is closed, and a pseudo-terminal does not. So wait to be asked.
        bench.monitor.halt()


class PowerCut(Kill):
    """As `Kill`, but the runtime comes back to a new boot, and so cannot know how long it was away."""

    def prepare(self, box: OwnBox) -> None:
        box.plan["boots"] = 1

    def end(self, bench: Bench) -> None:
        bench.box.plan["boots"] += 1
        super().end(bench)


class HungSoundCard(BoxFault):
    """The player takes no more sound, and does not end."""

    real_time = True

    def begin(self, bench: Bench) -> None:
        wait_for("the annunciator's self-test", bench.box.annunciators)
        (bench.box.folder / "hung").touch()

    def end(self, bench: Bench) -> None:
        (bench.box.folder / "hung").unlink()


class Freeze(BoxFault):
    real_time = blocks = halts = True

    def begin(self, bench: Bench) -> None:
        os.kill(bench.box.pid, signal.SIGSTOP)

    def end(self, bench: Bench) -> None:
        os.kill(bench.box.pid, signal.SIGCONT)


class FreezeAnnunciator(BoxFault):
    real_time = True

    def begin(self, bench: Bench) -> None:
        for pid in wait_for("the annunciator's self-test", bench.box.annunciators):
            os.kill(pid, signal.SIGSTOP)

    def end(self, bench: Bench) -> None:
        for pid in bench.box.annunciators():
            os.kill(pid, signal.SIGCONT)


class FullDisk(BoxFault):
    """Every write to a file fails. A size limit of 0 does that without the right to mount anything."""

    real_time = True

    def begin(self, bench: Bench) -> None:
        resource.prlimit(bench.box.pid, resource.RLIMIT_FSIZE, (0, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))

    def end(self, bench: Bench) -> None:
        resource.prlimit(bench.box.pid, resource.RLIMIT_FSIZE, resource.getrlimit(resource.RLIMIT_FSIZE))


class ClockJump(BoxFault):
    """The runtime's wall clock steps, for good."""

    by_s: int
    real_time = True

    def prepare(self, box: OwnBox) -> None:
        box.plan["wall_clock"] = True

    def begin(self, bench: Bench) -> None:
        (bench.box.folder / f"jump-{self.at_s}.{self.by_s}").touch()


class BrokenFunction(BoxFault):
    """A function, named as `module:Class.method`, raises. If `quietly`, it does nothing instead."""

    function: str
    quietly: bool = False

    def __post_init__(self) -> None:
        force_setattr(self, "function", function_today(self.function))

    def prepare(self, box: OwnBox) -> None:
        box.plan["functions"][self.function] = self.quietly

    def begin(self, bench: Bench) -> None:
        (bench.box.folder / self.function).touch()

    def end(self, bench: Bench) -> None:
        (bench.box.folder / self.function).unlink()


class DyingImport(BoxFault):
    """Importing the module ends the process with an illegal instruction."""

    module: str

    def __post_init__(self) -> None:
        force_setattr(self, "module", module_today(self.module))

    def prepare(self, box: OwnBox) -> None:
        box.plan["dying_imports"].append(self.module)


class DamagedModel(BoxFault):
    def prepare(self, box: OwnBox) -> None:
        _cut_short(_site_model(box))


class RiskThreshold(BoxFault):
    """No fault: the shipped forest with a site's own threshold."""

    threshold: float

    def prepare(self, box: OwnBox) -> None:
        path = _site_model(box).with_suffix(".json")
        manifest = json.loads(path.read_text())
        manifest["parameters"]["threshold"] = self.threshold
        path.write_text(json.dumps(manifest))


class DamagedCache(BoxFault):
    """A copy of the compiled kernels, with one cut short as by a power loss."""

    def prepare(self, box: OwnBox) -> None:
        warm = Path(box.environment["NUMBA_CACHE_DIR"])
        copy = shutil.copytree(warm, box.folder / "kernels" / warm.name)
        _cut_short(min(copy.glob("*/*.nbc"), key=lambda path: path.stat().st_size))
        box.environment["NUMBA_CACHE_DIR"] = str(copy.parent)


def _site_model(box: OwnBox) -> Path:
    for name in ("risk.onnx", "risk.json"):
        shutil.copy(SHIPPED / name, box.folder)
    box.settings = f'analysis.risk_model = "{box.folder / "risk.onnx"}"\n{box.settings}'
    return box.folder / "risk.onnx"


def _cut_short(path: Path) -> None:
    os.truncate(path, path.stat().st_size // 2)


AnyBoxFault = (
    Kill
    | PowerCut
    | HungSoundCard
    | Freeze
    | FreezeAnnunciator
    | FullDisk
    | ClockJump
    | BrokenFunction
    | DyingImport
    | DamagedModel
    | RiskThreshold
    | DamagedCache
)
