"""`ctg-hil`, or `python -m hil_tests`. Exits 0 if nothing failed, 1 if something did, and 2 for bad input."""

import argparse
import fnmatch
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from ctg_edge import __version__
from ctg_edge.errors import InputError
from ctg_edge.link.protocols import PROTOCOLS
from hil_tests import compare, draft
from hil_tests.judge import Outcome
from hil_tests.junit import junit_xml
from hil_tests.player import REAL_TIME_UP_TO
from hil_tests.report import report_html, summary, versions_of
from hil_tests.scenario import HAZARDS, HAZARDS_FILE, SCENARIOS, Scenario, load_hazards, load_scenario
from hil_tests.suite import JOBS, RealBox, run_suite
from hil_tests.timelines import TIMELINES, store_timelines, timeline_scenarios

_SUBCOMMANDS = {"draft": draft.main, "compare": compare.main}
_NAME_WIDTH = 44


def shipped_scenarios() -> list[Scenario]:
    return [*map(load_scenario, sorted(SCENARIOS.glob("*.toml"))), *timeline_scenarios()]


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words and words[0] in _SUBCOMMANDS:
            return _SUBCOMMANDS[words[0]](words[1:])
        return _run(_parse(words))
    except (InputError, OSError) as error:
        print(f"ctg-hil: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="ctg-hil",
        description="Play scenarios into a box over a serial line, and judge it from outside.",
        epilog="Also: `ctg-hil draft RECORDING` writes a scenario, and `ctg-hil compare FOLDER` compares two releases.",
    )
    parser.add_argument("--version", action="version", version=f"ctg-hil {__version__}")
    parser.add_argument("--list", action="store_true", help="name the scenarios, and play nothing")
    parser.add_argument("--hazards", type=Path, metavar="FILE", help=f"a site's own, besides any {HAZARDS_FILE} nearby")
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help="a file, a folder, or a name or pattern")
    parser.add_argument("--out", type=Path, default=Path("build/hil"), help="for the reports (default: %(default)s)")
    parser.add_argument("--real-time", action="store_true", help="accelerate nothing, and pace bytes at the baud rate")
    parser.add_argument("--overnight", action="store_true", help="also play the scenarios that take hours")
    parser.add_argument("--jobs", type=int, default=JOBS, help="runtimes at once (default: %(default)s)")
    parser.add_argument("--regenerate", action="store_true", help="play the real recordings, and store their alarms")
    real = parser.add_argument_group("a real box; $CTG_EDGE_TOKEN holds its control token")
    real.add_argument("--port", metavar="DEV", help="the rig's end of the cable")
    real.add_argument("--device", metavar="HOST:PORT", help="the box's screen")
    real.add_argument("--protocol", choices=PROTOCOLS, default="series50", help="what the box is set to")
    real.add_argument("--baud", type=int, help="what the box is set to; default: the protocol's own")
    args = parser.parse_args(argv)
    if bool(args.port) != bool(args.device):
        parser.error("--port and --device go together")
    if args.regenerate and args.scenarios:
        parser.error("--regenerate plays the recordings of timelines.json, and takes no scenario")
    return args


def _run(args: argparse.Namespace) -> int:
    hazards = HAZARDS | (load_hazards(args.hazards) if args.hazards else {})
    scenarios = timeline_scenarios() if args.regenerate else _choose(args.scenarios, hazards)
    if args.list:
        print("".join(f"{each.name:<{_NAME_WIDTH}} {each.title}\n" for each in scenarios), end="")
        print(f"The shipped scenarios are in {SCENARIOS}", file=sys.stderr)
        return 0
    for scenario in scenarios:
        if args.overnight or not scenario.overnight:
            scenario.check_trace()
    if args.real_time:
        scenarios = [
            replace(each, paced=True, speed=each.speed if each.speed < REAL_TIME_UP_TO else 1.0) for each in scenarios
        ]
    token = os.environ.get("CTG_EDGE_TOKEN", "")
    real = RealBox(args.port, args.device, token, args.protocol, args.baud) if args.port else None
    args.out.mkdir(parents=True, exist_ok=True)
    outcomes = run_suite(scenarios, real, overnight=args.overnight, jobs=max(1, args.jobs), tell=_tell)
    if args.regenerate:
        store_timelines(outcomes)
        print(f"{sum(bool(each.failures) for each in outcomes)} timelines changed. Review {TIMELINES}.")
        return 0
    versions = versions_of(outcomes, f"{args.port} to the box at {args.device}" if real else "pseudo-terminal")
    (args.out / "junit.xml").write_bytes(junit_xml(outcomes, versions))
    (args.out / "report.html").write_text(report_html(outcomes, versions, hazards), encoding="utf-8")
    print(f"{summary(outcomes)}. The report is {args.out / 'report.html'}")
    return int(any(outcome.verdict in ("failed", "error") for outcome in outcomes))


def _choose(wanted: Sequence[str], hazards: dict[str, str]) -> list[Scenario]:
    """The hazards that are named beside the chosen files are added to `hazards`."""
    chosen = []
    for word in wanted or ["*"]:
        path = Path(word)
        if path.suffix == ".toml" or path.is_dir():
            files = sorted(path.glob("*.toml")) if path.is_dir() else [path]
            if (beside := (path if path.is_dir() else path.parent) / HAZARDS_FILE).is_file():
                hazards |= load_hazards(beside)
            found = [load_scenario(each, hazards) for each in files if each.name != HAZARDS_FILE]
        else:
            found = [each for each in shipped_scenarios() if fnmatch.fnmatchcase(each.name, word)]
        if not found:
            raise InputError(f"{word}: no such scenario; --list names them")
        chosen += found
    return chosen


def _tell(outcome: Outcome) -> None:
    line = f"{outcome.verdict:<8}{outcome.scenario.name:<{_NAME_WIDTH}}{outcome.took_s:4.0f} s  {outcome.reason}"
    print(f"{line.rstrip()}\n", end="", flush=True)


if __name__ == "__main__":
    sys.exit(main())
