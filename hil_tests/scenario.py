"""A scenario file, read strictly: a misspelt key or alarm must not pass for a check that holds."""

import argparse
import fnmatch
import math
import shlex
import tomllib
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta
from msgspec.structs import replace

from ctg_edge.alarms.table import RULES
from ctg_edge.cli.reading import add_read_arguments, read_and_tell, read_options
from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.trace import Second
from ctg_edge.emulator.labour import STORIES, tell
from ctg_edge.emulator.story import Story
from ctg_edge.errors import InputError
from ctg_edge.link.capture import captured_line, read_capture
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.recordings import ReadOptions, Recording
from ctg_training.data import data_root
from hil_tests.box_faults import AnyBoxFault
from hil_tests.fault import Seconds
from hil_tests.line_faults import LineFault, MonitorRestart

HERE = Path(__file__).parent
SCENARIOS = HERE / "scenarios"
HAZARDS: dict[str, str] = tomllib.loads((HERE / "hazards.toml").read_text())

TimelineRow = tuple[str, str, int | None, int, int | None]
"""An alarm's id, priority, fetus, start and end."""


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Expect(_Table, frozen=True):
    alarm: str
    within_s: Seconds
    from_s: Seconds = 0
    not_before_s: Seconds = 0
    priority: Priority | None = None
    fetus: int | None = None
    says: str = ""
    until_s: Seconds | None = None
    """When the cause goes. The alarm must last until then, and end within `ends_within_s`."""
    ends_within_s: Seconds = 10


class Hear(_Table, frozen=True):
    priority: Priority
    from_s: Seconds
    within_s: Seconds


class Scenario(_Table, frozen=True):
    title: str
    name: str = ""
    hazards: tuple[str, ...] = ()
    recording: str = ""
    read_with: str = ""
    """The flags that `ctg-edge analyze` needs to read the recording."""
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
    forbid: tuple[str, ...] = ("*",)
    allow: tuple[str, ...] = ()
    gapless: bool = False
    same_as_analyze: bool = False
    timeline: tuple[TimelineRow, ...] | None = None

    @property
    def needs_control(self) -> bool:
        return bool(self.settings) or any(fault.needs_control for fault in self.faults)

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

    def trace(self) -> Recording:
        if self.story is not None:
            return tell(STORIES[self.story] if isinstance(self.story, str) else self.story, self.seed)
        path = self.recording_path()
        assert path
        if (captured := captured_line(path)) and captured[0] in PROTOCOLS:
            messages = PROTOCOLS[captured[0]].decoder().feed(b"".join(data for _, data in read_capture(path)))
            return Recording.from_seconds(path.name, (each for each in messages if isinstance(each, Second)))
        return read_and_tell(path, self.read_options())


def _among(alarm: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatch.fnmatchcase(alarm, pattern) for pattern in patterns)


def load_scenario(path: Path) -> Scenario:
    try:
        scenario = msgspec.toml.decode(path.read_bytes(), type=Scenario)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from error
    if mistake := _mistake(scenario):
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
    if scenario.same_as_analyze and not scenario.recording:
        return "same_as_analyze needs a recording"
    try:
        scenario.read_options()
    except (argparse.ArgumentError, ValueError) as error:
        return f"read_with: {error}"
    for fault in scenario.faults:
        if isinstance(fault, LineFault) and not isinstance(fault, MonitorRestart) and not fault.lasts_s:
            return f"{fault.kind} needs lasts_s, or it would do nothing"
    unknown = [each.alarm for each in scenario.expect if each.alarm not in RULES]
    unknown += [pattern for pattern in scenario.forbid + scenario.allow if not fnmatch.filter(RULES, pattern)]
    if unknown:
        return f"there is no alarm {unknown[0]!r}; choose from {', '.join(RULES)}"
    if unknown := [hazard for hazard in scenario.hazards if hazard not in HAZARDS]:
        return f"there is no hazard {unknown[0]!r} in hazards.toml"
    return None
