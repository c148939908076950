"""A scenario file, read strictly: a misspelt key or alarm must not pass for a check that holds."""

import argparse
import codecs
import fnmatch
import math
import shlex
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, TypeVar

import msgspec
from msgspec import Meta
from msgspec.structs import replace

from ctg_edge.alarms.table import RULES
from ctg_edge.cli.reading import add_read_arguments, read_and_tell, read_options
from ctg_edge.domain.state import State
from ctg_edge.domain.trace import SAMPLE_HZ, Second
from ctg_edge.emulator import labour
from ctg_edge.emulator.story import STORIES, Story
from ctg_edge.errors import InputError
from ctg_edge.link.capture import captured_line, read_capture
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.recordings import ReadOptions, Recording, read_recording
from ctg_training.data import data_root
from hil_tests.box_faults import AnyBoxFault
from hil_tests.fault import Seconds
from hil_tests.line_faults import LineFault, MonitorRestart
from hil_tests.script import Expect, ExpectCase, Hear, Press, Quiet, See, Strict

HERE = Path(__file__).parent
SCENARIOS = HERE / "scenarios"
HAZARDS_FILE = "hazards.toml"
HAZARDS: dict[str, str] = tomllib.loads((HERE / HAZARDS_FILE).read_text())

T = TypeVar("T")
TimelineRow = tuple[str, str, int | None, int, int | None]
"""An alarm's id, priority, fetus, start and end."""


class Scenario(Strict, frozen=True):
    title: str
    name: str = ""
    hazards: tuple[str, ...] = ()
    recording: str = ""
    read_with: str = ""
    """The flags that `ctg-edge analyze` needs to read the recording."""
    span_s: tuple[Seconds, Seconds] | None = None
    """The part of the trace to play. The scenario's times count from its start."""
    story: str | Story | None = None
    seed: Seconds = 0
    protocol: str = "series50"
    speed: Annotated[float, Meta(gt=0)] = math.inf
    paced: bool = False
    poll_only: bool = False
    overnight: bool = False
    settings: str = ""
    faults: tuple[LineFault | AnyBoxFault, ...] = msgspec.field(default=(), name="fault")
    expect: tuple[Expect, ...] = ()
    hear: tuple[Hear, ...] = ()
    quiet: tuple[Quiet, ...] = ()
    presses: tuple[Press, ...] = msgspec.field(default=(), name="press")
    see: tuple[See, ...] = ()
    cases: tuple[ExpectCase, ...] = msgspec.field(default=(), name="case")
    forbid: tuple[str, ...] = ("*",)
    allow: tuple[str, ...] = ()
    gapless: bool = False
    same_as_analyze: bool = False
    timeline: tuple[TimelineRow, ...] | None = None

    @property
    def needs_control(self) -> bool:
        return bool(self.settings) or self.reads_the_disk or any(fault.needs_control for fault in self.faults)

    @property
    def reads_the_disk(self) -> bool:
        """The screen serves the trace of the open case alone."""
        return bool(self.cases) or any(press.changes_case for press in self.presses)

    @property
    def looks_s(self) -> set[int]:
        """When the rig looks at the screen."""
        return {see.at_s for see in self.see} | {t_s for quiet in self.quiet for t_s in (quiet.from_s, quiet.to_s)}

    def forbids(self, alarm: str) -> bool:
        return _among(alarm, self.forbid) and not _among(alarm, self.allow)

    def recording_path(self) -> Path | None:
        """None if it is one of the public recordings, and they are absent."""
        if self.recording.startswith("data:"):
            path = data_root() / self.recording.removeprefix("data:")
            return path if path.parent.is_dir() else None
        return Path(self.recording)

    def read_options(self) -> ReadOptions:
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
        add_read_arguments(parser)
        args, unknown = parser.parse_known_args(shlex.split(self.read_with))
        if unknown:
            raise ValueError(f"there is no flag {unknown[0]!r}")
        return read_options(args)

    def trace(self, tell: bool = False) -> Recording:
        """With `tell`, say on standard error what was doubtful in the recording."""
        whole = self._whole_trace(tell)
        if self.span_s is None:
            return whole
        from_s, to_s = self.span_s
        if not from_s < to_s <= whole.duration_s:
            raise InputError(f"the span {from_s} to {to_s} s is not within the trace's {whole.duration_s} s")
        part = slice(from_s * SAMPLE_HZ, to_s * SAMPLE_HZ)
        return Recording(whole.name, whole.fhr1[part], whole.fhr2[part], whole.mhr[part], whole.toco[part])

    def _whole_trace(self, tell: bool) -> Recording:
        if self.story is not None:
            return labour.tell(STORIES[self.story] if isinstance(self.story, str) else self.story, self.seed)
        path = self.recording_path()
        assert path
        if (captured := captured_line(path)) and captured[0] in PROTOCOLS:
            messages = PROTOCOLS[captured[0]].decoder().feed(b"".join(data for _, data in read_capture(path)))
            return Recording.from_seconds(path.name, (each for each in messages if isinstance(each, Second)))
        return (read_and_tell if tell else read_recording)(path, self.read_options())

    def check_trace(self) -> None:
        """Raise `InputError` now, and not part-way through a run, if the trace is unreadable or too short."""
        if self.recording and self.recording_path() is None:
            return
        try:
            duration_s = self.trace(tell=True).duration_s
        except InputError as error:
            raise InputError(f"{self.name}.toml: {error}") from None
        within = [*(each.end_s for each in self.faults), *(each.at_s for each in self.presses)]
        within += [each.from_s for each in (*self.hear, *self.expect, *self.cases)]
        if (last_s := max([0, *within, *(t_s - 1 for t_s in self.looks_s)])) >= duration_s:
            raise InputError(f"{self.name}.toml: a time of {last_s} s or more lies past the trace's {duration_s} s")


def _among(alarm: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatch.fnmatchcase(alarm, pattern) for pattern in patterns)


def load_hazards(path: Path) -> dict[str, str]:
    """A site's own hazards: a name and a sentence for each."""
    return _load(path, dict[str, str])


def _load(path: Path, kind: type[T]) -> T:
    try:
        return msgspec.toml.decode(path.read_bytes().removeprefix(codecs.BOM_UTF8), type=kind)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from error


def load_scenario(path: Path, hazards: Collection[str] = HAZARDS) -> Scenario:
    scenario = _load(path, Scenario)
    if mistake := _mistake(scenario) or _mistake_in_script(scenario) or _unknown_name(scenario, hazards):
        raise InputError(f"{path}: {mistake}")
    if scenario.recording and not scenario.recording.startswith("data:"):
        scenario = replace(scenario, recording=str(path.parent / scenario.recording))
    return replace(scenario, name=path.stem)


def _mistake(scenario: Scenario) -> str | None:
    if bool(scenario.recording) == (scenario.story is not None):
        return "give either a recording or a story"
    if isinstance(scenario.story, str) and scenario.story not in STORIES:
        return f"there is no story {scenario.story!r}; choose from {', '.join(STORIES)}"
    if scenario.protocol not in PROTOCOLS:
        return f"there is no protocol {scenario.protocol!r}; choose from {', '.join(PROTOCOLS)}"
    if scenario.same_as_analyze and (scenario.span_s or not scenario.recording):
        return "same_as_analyze needs a whole recording"
    try:
        scenario.read_options()
    except (argparse.ArgumentError, ValueError) as error:
        return f"read_with: {error}"
    for fault in scenario.faults:
        if isinstance(fault, LineFault) and not isinstance(fault, MonitorRestart) and not fault.lasts_s:
            return f"{fault.kind} needs lasts_s, or it would do nothing"
    return None


def _mistake_in_script(scenario: Scenario) -> str | None:
    if any(quiet.from_s >= quiet.to_s for quiet in scenario.quiet):
        return "a quiet stretch must end after it begins"
    for see in scenario.see:
        if see == See(see.at_s):
            return f"there is nothing to see at {see.at_s} s"
        if unknown := see.state.keys() - State.__struct_fields__:
            return f"the state has no field {min(unknown)!r}"
    for t_s in sorted(scenario.looks_s | {press.at_s for press in scenario.presses}):
        if any(fault.halts and fault.at_s < t_s <= fault.end_s for fault in scenario.faults):
            return f"at {t_s} s the box is down, so nothing can be pressed or seen"
    return None


def _unknown_name(scenario: Scenario, hazards: Collection[str]) -> str | None:
    ids = [each.alarm for each in scenario.expect] + [each for case in scenario.cases for each in case.alarms]
    ids += [each for see in scenario.see for each in (see.headline, *see.shown) if each]
    patterns = [*scenario.forbid, *scenario.allow, *(press.alarm for press in scenario.presses if press.alarm)]
    unknown = [each for each in ids if each not in RULES] + [
        each for each in patterns if not fnmatch.filter(RULES, each)
    ]
    if unknown:
        return f"there is no alarm {unknown[0]!r}; choose from {', '.join(RULES)}"
    if unknown := [hazard for hazard in scenario.hazards if hazard not in hazards]:
        return f"there is no hazard {unknown[0]!r}; name your own in a {HAZARDS_FILE} beside the scenario"
    return None
