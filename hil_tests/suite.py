"""Runs scenarios: each on a runtime of its own, several on one, or all on a real box."""

import json
import math
import shlex
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.startup import kernel_cache
from hil_tests.box import Box, RigError
from hil_tests.cable import Cable
from hil_tests.checks import Check
from hil_tests.judge import Outcome, compare_with_analyze, judge
from hil_tests.player import Player
from hil_tests.process import OwnBox, ctg_edge
from hil_tests.samples import export_differs
from hil_tests.scenario import Scenario

JOBS = 5
"""More than the cores of a small machine, since most scenarios spend most of their time waiting."""


@dataclass(frozen=True)
class RealBox:
    port: str
    address: str
    token: str = ""
    protocol: str = "series50"
    baud: int | None = None


def run_suite(
    scenarios: Sequence[Scenario],
    real: RealBox | None = None,
    *,
    overnight: bool = False,
    jobs: int = JOBS,
    tell: Callable[[Outcome], None] = lambda _: None,
) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}

    def finish(outcome: Outcome) -> None:
        outcomes[id(outcome.scenario)] = outcome
        tell(outcome)

    playable = []
    for scenario in scenarios:
        if reason := _why_not(scenario, real, overnight):
            finish(Outcome(scenario, skipped=reason))
        else:
            playable.append(scenario)
    if real:
        box = Box(real.address, real.token)
        with closing(Cable(real.baud or PROTOCOLS[real.protocol].baud, Path(), real.port)) as cable:
            for scenario in playable:
                finish(_play(scenario, box, cable))
    elif playable:
        warm_kernels()
        # Starting a runtime costs more than playing it a labour, so those that disturb nothing share one.
        plain = [each for each in playable if _is_plain(each)]
        groups = [plain] * bool(plain) + [[each] for each in playable if not _is_plain(each)]
        groups.sort(key=lambda group: group[0].speed)  # The slow ones first, so that they end with the rest.
        pool = ThreadPoolExecutor(jobs)
        try:
            list(pool.map(lambda group: _play_on_own_box(group, finish), groups))
        finally:
            pool.shutdown(cancel_futures=True)
    return [outcomes[id(scenario)] for scenario in scenarios]


def warm_kernels() -> None:
    """Compile once, into the cache that every runtime then inherits."""
    kernel_cache.ensure()
    if not kernel_cache.prepare():
        raise InputError("the analysis does not compile")


def _why_not(scenario: Scenario, real: RealBox | None, overnight: bool) -> str | None:
    if scenario.overnight and not overnight:
        return "It takes long in real time: run it with --overnight"
    if scenario.recording and scenario.recording_path() is None:
        return "The public recordings are absent: set CTG_DATA"
    if real and scenario.needs_control:
        return "It needs control of the runtime's process"
    if real and scenario.protocol != real.protocol:
        return f"The box is not set to {scenario.protocol}"
    return None


def _is_plain(scenario: Scenario) -> bool:
    unusual = scenario.settings or scenario.poll_only or scenario.same_as_analyze
    unusual = (
        unusual or any(press.lasts for press in scenario.presses) or not all(each.harmless for each in scenario.faults)
    )
    return not unusual and scenario.protocol == "series50" and scenario.speed == math.inf


@contextmanager
def _own_box(scenario: Scenario) -> Iterator[tuple[OwnBox, Cable]]:
    with (
        tempfile.TemporaryDirectory(prefix="ctg-rig-") as folder,
        closing(Cable(PROTOCOLS[scenario.protocol].baud, Path(folder))) as cable,
        closing(OwnBox(Path(folder), cable.pattern, scenario.protocol)) as box,
    ):
        yield box, cable


def _play_on_own_box(group: list[Scenario], finish: Callable[[Outcome], None]) -> None:
    waiting = list(group)
    while waiting:
        with _own_box(waiting[0]) as (box, cable):
            fresh = True
            while waiting:
                scenario, logged = waiting.pop(0), len(box.log)
                outcome = _play(scenario, box, cable, start=fresh, stop=not waiting)
                outcome.log, fresh = "".join(box.log[logged:]), False
                finish(outcome)
                if outcome.error:
                    break  # The next scenario gets a new runtime.


def _play(scenario: Scenario, box: Box, cable: Cable, *, start: bool = False, stop: bool = False) -> Outcome:
    started_s = time.monotonic()
    try:
        if start and isinstance(box, OwnBox):
            box.settings = scenario.settings
            for fault in scenario.faults:
                fault.prepare(box)
            box.start()
        observed = Player(scenario, box, cable).play(more_to_come=not stop)
        outcome = judge(scenario, observed)
        if stop and isinstance(box, OwnBox):
            box.stop()
            trace = observed.cases[-1].trace
            exported = ctg_edge("export", "--data-dir", box.data_dir, "--case", trace["case"])
            outcome.checks.append(
                Check("An orderly stop, and the same samples on disk", export_differs(trace, exported))
            )
        if scenario.same_as_analyze:
            flags = shlex.split(scenario.read_with)
            offline = json.loads(ctg_edge("analyze", scenario.recording_path(), "--json", *flags))
            outcome.checks += compare_with_analyze(observed, offline)
    except (RigError, InputError, OSError) as error:
        outcome = Outcome(scenario, error=str(error))
    outcome.took_s = time.monotonic() - started_s
    return outcome
