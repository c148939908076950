"""`ctg-edge ward-demo`: the real broker, publishers and ward view, with synthetic labours in place of boxes."""

import argparse
import contextlib
import itertools
import secrets
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.cli.demo import open_browser
from ctg_edge.domain.result import Result
from ctg_edge.domain.state import Case
from ctg_edge.domain.trace import Second
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.errors import InputError
from ctg_edge.startup import kernel_cache
from ctg_edge.uplink.mqtt.publisher import Publisher
from ctg_edge.ward.rehearsal import LocalBroker, play
from ctg_edge.ward.station import run_station
from ctg_edge.ward.view_settings import ViewSettings

MOST_BEDS = 100
SCRIPT = (
    ("normal", 40),
    ("late_decelerations", 50),
    ("prolonged_deceleration", 27),
    ("twins", 30),
    ("variable_decelerations", 34),
    ("signal_loss", 24),
)
"""Each bed's story, and the minute at which the demo joins it."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--beds", metavar="N", type=int, default=len(SCRIPT), help="default: %(default)s")
    parser.add_argument("--http", metavar="HOST:PORT", default=ViewSettings().http, help="default: %(default)s")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")


def main(args: argparse.Namespace) -> int:
    if not 1 <= args.beds <= MOST_BEDS:
        raise InputError(f"--beds must be from 1 to {MOST_BEDS}")
    names = [f"Room {number}" for number in range(1, args.beds + 1)]
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ctg-edge-ward-")))
        broker = stack.enter_context(contextlib.closing(LocalBroker(folder / "site", names)))
        print(f"Making {len(names)} SYNTHETIC labours. Ctrl-C stops the demo.", flush=True)
        stopping, beds = threading.Event(), []
        for name, labour in zip(names, _labours(), strict=False):
            publisher = stack.enter_context(contextlib.closing(Publisher(broker.settings(name))))
            publisher.start()
            beds.append(_live_through(publisher, *labour))
        threading.Thread(target=_keep_time, args=(beds, stopping), daemon=True).start()
        stack.callback(stopping.set)
        settings = replace(ViewSettings.read(broker.view_file), http=args.http, token="")
        run_station(settings, folder, on_ready=None if args.no_browser else open_browser)
    return 0


def _labours() -> Iterator[tuple[list[Second], Result, int]]:
    """Each with what the real engine makes of it, and the second at which to join it."""
    kernel_cache.ensure()
    from ctg_edge.offline import analyze

    made = []
    for seed, (story, minute) in enumerate(SCRIPT):
        recording = synthetic_labour(story, seed)
        made.append((list(recording.seconds()), analyze(recording), minute * 60))
        yield made[-1]
    for turn in itertools.count(1):
        for seconds, result, from_s in made:
            yield seconds, result, (from_s + turn * 13 * 60) % (len(seconds) - 60)


def _live_through(publisher: Publisher, seconds: list[Second], result: Result, from_s: int) -> Iterator[None]:
    """A second at each step. When the labour is over it begins again, as a new case."""
    while True:
        case = Case(f"demo-{secrets.token_hex(2)}", time.time() - from_s, synthetic=True)
        for state in itertools.islice(play(publisher, case, seconds, result), from_s, None):
            publisher.publish(state)
            yield


def _keep_time(beds: list[Iterator[None]], stopping: threading.Event) -> None:
    while not stopping.wait(1 - time.monotonic() % 1):
        for bed in beds:
            next(bed)
