"""The ward's page and its HTTP interface. Every route is a GET."""

import asyncio
import contextlib
import time
from pathlib import Path

import msgspec
from aiohttp import web

from ctg_edge import __version__
from ctg_edge.annunciator.signals import BURSTS, SAMPLE_RATE_HZ, render
from ctg_edge.screen.access import HEADERS, Role, admit
from ctg_edge.screen.page import MEDIA_TYPES, page_files
from ctg_edge.uplink.mqtt.payloads import SHEET_S, SHEETS
from ctg_edge.ward.bed import for_page
from ctg_edge.ward.board import Board, Seen
from ctg_edge.ward.view_settings import ViewSettings

STATIC = Path(__file__).with_name("static")
MOST_VIEWERS = 32
LOOK_EVERY_S = 0.1
HEARTBEAT_S = 1.0
SEND_TIMEOUT_S = 5.0


def _json(body: object) -> web.Response:
    return web.Response(body=msgspec.json.encode(body), content_type="application/json")


class Website:
    def __init__(self, settings: ViewSettings, board: Board) -> None:
        self.notice = ""
        """A fault of this computer that is no alarm."""
        self._settings = settings
        self._board = board
        self._viewers = 0
        # The bedside's modules are served as they are. Where a name is in both folders, the ward's file wins.
        self._files = page_files(settings.language) | page_files(settings.language, STATIC)

    def application(self) -> web.Application:
        async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(HEADERS)

        app = web.Application()
        app.on_response_prepare.append(add_headers)
        app.router.add_get("/api/beds", self._beds)
        app.router.add_get(r"/api/beds/{key}/sheets/{index:[0-9]{1,9}}", self._sheet)
        app.router.add_get("/api/setup", self._setup)
        app.router.add_get("/api/live", self._live, allow_head=False)
        app.router.add_get("/{name:[^/]*}", self._file)
        return app

    async def _file(self, request: web.Request) -> web.Response:
        admit(request, self._settings.access, Role.NONE)
        name = request.match_info["name"] or "index.html"
        if (content := self._files.get(name)) is None:
            raise web.HTTPNotFound
        return web.Response(body=content, content_type=MEDIA_TYPES[Path(name).suffix], charset="utf-8")

    async def _beds(self, request: web.Request) -> web.Response:
        admit(request, self._settings.access, Role.VIEW)
        return _json(self._board.views())

    async def _sheet(self, request: web.Request) -> web.Response:
        admit(request, self._settings.access, Role.VIEW)
        sheet = self._board.sheet(request.match_info["key"], int(request.match_info["index"]))
        return _json(sheet and for_page(sheet))

    async def _setup(self, request: web.Request) -> web.Response:
        """The sounds are the bedside's. The page holds them from the start, to sound when this server has gone."""
        admit(request, self._settings.access, Role.VIEW)
        sounds = {
            priority.value: {"samples": render(burst, 100), "sample_hz": SAMPLE_RATE_HZ, "period_s": burst.period_s}
            for priority, burst in BURSTS.items()
        }
        paper = {"paper": self._settings.paper, "sheet_s": SHEET_S, "sheets": SHEETS}
        return _json({"version": __version__, **paper, "sounds": sounds})

    async def _live(self, request: web.Request) -> web.StreamResponse:
        admit(request, self._settings.access, Role.VIEW)
        if self._viewers >= MOST_VIEWERS:
            raise web.HTTPServiceUnavailable(text=f"there are already {MOST_VIEWERS} viewers")
        socket = web.WebSocketResponse(
            protocols=["ctg-edge"], compress=False, max_msg_size=128, timeout=1, heartbeat=20
        )
        self._viewers += 1
        try:
            await socket.prepare(request)
            telling = asyncio.create_task(self._tell(request, socket))
            try:
                await socket.receive()  # A viewer has nothing to say, so whatever comes is the end.
            finally:
                telling.cancel()
        finally:
            self._viewers -= 1
        return socket

    async def _tell(self, request: web.Request, socket: web.WebSocketResponse) -> None:
        """A viewer has no queue: when it can take a message, it gets the beds that have changed. The first has all."""
        seen: Seen = {}
        due_s = 0.0
        with contextlib.suppress(ConnectionError, TimeoutError):
            while True:
                board = self._board
                if (beds := board.views(seen)) or time.monotonic() >= due_s:
                    broker = {"lost": board.broker_lost, "cause": board.broker_problem}
                    news = msgspec.json.encode({"beds": beds, "broker": broker, "notice": self.notice})
                    await asyncio.wait_for(socket.send_str(news.decode()), SEND_TIMEOUT_S)
                    due_s = time.monotonic() + HEARTBEAT_S
                await asyncio.sleep(LOOK_EVERY_S)
        if request.transport is not None:
            request.transport.abort()
