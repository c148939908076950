"""The `ctg-edge` command. Each subcommand is a module here with `add_arguments(parser)` and `main(args)`."""

import argparse
import importlib
import os
import sys
from collections.abc import Mapping, Sequence

from ctg_edge import __version__
from ctg_edge.errors import InputError

COMMANDS = {
    "run": "read a fetal monitor, analyse its trace and alarm",
    "demo": "play a synthetic labour into the runtime, and open the screen",
    "emulate": "stand in for a fetal monitor on a serial port",
    "analyze": "run the engine and the alarms over recordings",
    "cases": "list the stored cases",
    "export": "write a stored case as CSV, EDF+, WFDB or FHIR",
    "report": "draw a case or a recording as a PDF strip",
    "doctor": "check the box and its cable",
    "annunciator": "run the sound and lamp process by itself",
    "ward": "show every bed on one screen",
    "ward-setup": "write the broker's configuration, and a login for each bed",
    "ward-demo": "show the ward view with a local broker and synthetic beds",
}


def dispatch(program: str, package: str, commands: Mapping[str, str], argv: Sequence[str] | None) -> int:
    """Run one subcommand. Only its module is imported, so that each starts with no more than it needs."""
    # The engine's matrices are small: more threads only spin, on cores that the browser needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(prog=program, epilog="A research prototype, not a medical device.")
    parser.add_argument("--version", action="version", version=f"{program} {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in commands.items():
        subparser = subparsers.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if argv and argv[0] == name:
            module = importlib.import_module(f"{package}.{name.replace('-', '_')}")
            module.add_arguments(subparser)
            subparser.set_defaults(main=module.main)
    args = parser.parse_args(argv)
    try:
        status: int = args.main(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def main(argv: Sequence[str] | None = None) -> int:
    return dispatch("ctg-edge", __name__, COMMANDS, argv)
