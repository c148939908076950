"""`ctg-edge demo`: a synthetic labour, through a real pseudo-terminal, into the real runtime."""

import argparse
import contextlib
import os
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

from ctg_edge.domain.settings import LinkSettings, ScreenSettings, Settings
from ctg_edge.emulator.labour import STORIES, synthetic_labour
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import Monitor
from ctg_edge.errors import InputError
from ctg_edge.runtime.process import running

OPENING_S = 25 * 60
OPENING_SPEED = 200
"""The ordinary opening of a story goes by in a few seconds, and fills the strip."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--story", choices=sorted(STORIES), default="demo", help="default: demo")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--speed", metavar="N", type=float, default=8, help="times real time; default: 8")
    parser.add_argument("--http", metavar="HOST:PORT", default=ScreenSettings().http, help="default: %(default)s")
    parser.add_argument("--no-browser", action="store_true", help="only print the screen's address")


def main(args: argparse.Namespace) -> int:
    if not args.speed > 0 or args.seed < 0:
        raise InputError("--speed must be over 0, and --seed must not be negative")
    labour = synthetic_labour(args.story, args.seed)
    with contextlib.ExitStack() as stack:
        data_dir = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ctg-edge-demo-")))
        line = stack.enter_context(contextlib.closing(Line()))
        settings = Settings(link=LinkSettings(port=line.path), screen=ScreenSettings(http=args.http))
        runtime = stack.enter_context(running(settings, data_dir))
        print(f"Playing a SYNTHETIC labour at {args.speed:g} times real time. Ctrl-C stops it.", flush=True)

        monitor = Monitor(line, speed=args.speed)
        player = threading.Thread(target=monitor.run, args=(labour.seconds(), OPENING_S, OPENING_SPEED), daemon=True)
        player.start()
        stack.callback(player.join)
        stack.callback(monitor.stop)
        if not args.no_browser:
            open_browser(runtime.url)
        runtime.run()
    return 0


def open_browser(url: str) -> None:
    if _has_desktop():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


def _has_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser on this terminal."""
    return sys.platform != "linux" or any(name in os.environ for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
