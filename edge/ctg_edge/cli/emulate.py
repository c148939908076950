"""`ctg-edge emulate`: stand in for a fetal monitor."""

import argparse
import math
import sys
from collections import deque
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from ctg_edge.cli.reading import add_read_arguments, read_and_tell, read_options
from ctg_edge.emulator.labour import STORIES, synthetic_labour
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import REPLAY, SYNTHETIC, Monitor
from ctg_edge.errors import InputError
from ctg_edge.link.capture import captured_line, read_capture
from ctg_edge.link.messages import Identity
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.recordings.recording import SYNTHETIC as SYNTHETIC_KEY


class _Programme(NamedTuple):
    title: str
    protocol: str
    baud: int | None
    identity: Identity
    play: Callable[[Monitor], None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stories = ", ".join(STORIES)
    parser.add_argument("file", metavar="FILE", help=f"a recording, a raw capture, or a synthetic labour: {stories}")
    parser.add_argument("--port", metavar="DEV", help="a serial port; without it, make a pseudo-terminal and print it")
    parser.add_argument("--speed", type=_speed, default=1.0, metavar="N", help="times real time, or inf (default: 1)")
    parser.add_argument("--protocol", choices=PROTOCOLS, help="default: series50, or a capture's own")
    parser.add_argument("--baud", type=_whole, help="default: the protocol's own")
    parser.add_argument("--paced", action="store_true", help="send byte by byte at the baud rate, as a cable does")
    parser.add_argument("--poll-only", action="store_true", help="be a monitor that will not auto-send")
    parser.add_argument("--seed", type=_whole, default=0, help="of a synthetic labour (default: 0)")
    add_read_arguments(parser)


def main(args: argparse.Namespace) -> int:
    title, name, baud, identity, play = _programme(args)
    protocol = PROTOCOLS[name]
    with closing(Line(args.port, args.baud or baud or protocol.baud)) as line:
        print(line.path, flush=True)
        waiting = ", once asked" if protocol.on_request else ""
        print(f"Playing {title} as {protocol.title} at {args.speed:g} times real time{waiting}.", file=sys.stderr)
        play(Monitor(line, name, identity, speed=args.speed, paced=args.paced, auto_send=not args.poll_only))
    return 0


def _programme(args: argparse.Namespace) -> _Programme:
    path = Path(args.file)
    if captured := captured_line(path):
        protocol = args.protocol or captured[0]
        if protocol not in PROTOCOLS:
            raise InputError(f"{path}: a capture of an unknown protocol, {protocol!r}")
        deque(read_capture(path), maxlen=0)  # A damaged capture is refused before any of it is played.
        return _Programme(str(path), protocol, captured[1], REPLAY, lambda monitor: monitor.replay(read_capture(path)))
    if args.file in STORIES and not path.is_file():
        recording, identity = synthetic_labour(args.file, args.seed), SYNTHETIC
    else:
        recording = read_and_tell(path, read_options(args))
        identity = SYNTHETIC if SYNTHETIC_KEY in recording.header else REPLAY
    title = f"{recording.name} ({recording.duration_s / 60:.0f} min)"
    return _Programme(title, args.protocol or "series50", None, identity, lambda each: each.run(recording.seconds()))


def _speed(text: str) -> float:
    try:
        speed = float(text)
    except ValueError:
        speed = math.nan
    if not speed > 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")
    return speed


def _whole(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)
