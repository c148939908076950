"""Runs the ward view: the subscriber, the page's server, and the roster's file."""

import asyncio
import contextlib
import logging
import signal
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from ctg_edge.errors import InputError
from ctg_edge.uplink.health import cause_of
from ctg_edge.uplink.mqtt.session import BrokerAddress
from ctg_edge.ward.board import Board
from ctg_edge.ward.roster import Roster
from ctg_edge.ward.subscriber import subscribed
from ctg_edge.ward.view_settings import ViewSettings
from ctg_edge.ward.website import Website
from ctg_edge.words.languages import translator

log = logging.getLogger(__name__)

SAVE_EVERY_S = 0.5


def run_station(
    settings: ViewSettings, data_dir: Path, forget: Sequence[str] = (), on_ready: Callable[[str], None] | None = None
) -> None:
    """Until SIGINT or SIGTERM. `on_ready` is given the page's address."""
    settings.check()
    broker = BrokerAddress.of(settings.broker)
    path = data_dir / "ward" / f"beds-{quote(broker.host, safe='')}-{broker.port}.json"
    roster = Roster.read(path)
    for name in settings.beds:
        roster.expect(name)
    for name in forget:
        roster.forget(name)
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    asyncio.run(_serve(settings, Board(roster, translator(settings.language)), path, on_ready))


async def _serve(settings: ViewSettings, board: Board, path: Path, on_ready: Callable[[str], None] | None) -> None:
    host, port = settings.address
    stopping = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        with contextlib.suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    website = Website(settings, board)
    runner = web.AppRunner(website.application(), access_log=None, shutdown_timeout=0.2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            raise InputError(f"http {settings.http}: cannot listen there: {cause_of(error)}") from None
        url = f"http://{f'[{host}]' if ':' in host else host}:{runner.addresses[0][1]}"
        print(f"The ward view is at {url}", flush=True)
        if on_ready:
            on_ready(url)
        with subscribed(settings.login, board):
            await _keep_roster(board, path, website, stopping)
    finally:
        await runner.cleanup()


async def _keep_roster(board: Board, path: Path, website: Website, stopping: asyncio.Event) -> None:
    saved = None
    while not stopping.is_set():
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(stopping.wait(), SAVE_EVERY_S)
        if (roster := board.roster()) != saved:
            try:
                await asyncio.to_thread(roster.write, path)
                saved, website.notice = roster, ""
            except OSError as error:
                if not website.notice:
                    log.warning("The list of beds cannot be saved: %s: %s", path, cause_of(error))
                website.notice = "roster_unsaved"
