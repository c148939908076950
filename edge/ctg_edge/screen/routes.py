"""The HTTP interface. docs/http.md describes it."""

import asyncio
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Annotated, get_args

import msgspec
from aiohttp import web

from ctg_edge import __version__
from ctg_edge.domain.commands import Command, Mark
from ctg_edge.domain.settings import HighLimit, LowLimit, ScreenSettings
from ctg_edge.screen.access import HEADERS, Role, admit, is_local
from ctg_edge.screen.archive import Archive
from ctg_edge.screen.feed import Feed, encode
from ctg_edge.screen.live import SEND_TIMEOUT_S, Viewers
from ctg_edge.screen.page import MEDIA_TYPES, page_files
from ctg_edge.screen.past import Past

PAPER_CM_PER_MIN = {"european": 1, "us": 3}

MAX_BODY_BYTES = 4096
MAX_MARK_CHARACTERS = 200
MAX_TRACE_S = 24 * 3600
BODY_TIMEOUT_S = 5.0


class Span(msgspec.Struct, forbid_unknown_fields=True):
    from_s: Annotated[int, msgspec.Meta(ge=0)] | None = None
    to_s: Annotated[int, msgspec.Meta(ge=0)] | None = None

    @classmethod
    def of(cls, request: web.Request) -> "Span":
        try:
            return msgspec.convert({key: value for key, value in request.query.items() if value}, cls, strict=False)
        except msgspec.ValidationError as error:
            raise web.HTTPBadRequest(text=str(error)) from None

    def within(self, end_s: int, default_s: int) -> tuple[int, int]:
        to_s = end_s if self.to_s is None else min(self.to_s, end_s)
        return max(to_s - default_s, 0) if self.from_s is None else min(self.from_s, to_s), to_s


def _json(body: object) -> web.Response:
    return web.Response(body=encode(body), content_type="application/json")


def _bounds(limit: object) -> tuple[int, int]:
    meta = get_args(limit)[1]
    return meta.ge, meta.le


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(HEADERS)


class Routes:
    def __init__(
        self, settings: ScreenSettings, feed: Feed, archive: Archive, submit: Callable[[Command], None]
    ) -> None:
        self._settings = settings
        self._feed = feed
        self._archive = archive
        self._submit = submit
        self._viewers = Viewers(feed)
        # One answer about the past at a time bounds memory. The bedside has a turn of its own.
        self._turns = {True: asyncio.Lock(), False: asyncio.Lock()}
        # Held in memory, so that the page still loads when the card has failed.
        self._files = page_files(settings.language)

    def application(self) -> web.Application:
        app = web.Application(client_max_size=MAX_BODY_BYTES)
        app.on_response_prepare.append(_add_headers)
        app.router.add_get("/api/state", self._state)
        app.router.add_get("/api/setup", self._setup)
        app.router.add_get("/api/live", self._live, allow_head=False)
        app.router.add_get("/api/record", self._record, allow_head=False)
        app.router.add_get("/api/trace", self._trace, allow_head=False)
        app.router.add_post("/api/command", self._command)
        app.router.add_get("/{name:[^/]*}", self._file)
        return app

    async def _file(self, request: web.Request) -> web.Response:
        admit(request, self._settings, Role.NONE)
        name = request.match_info["name"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        return web.Response(body=self._files[name], content_type=MEDIA_TYPES[Path(name).suffix], charset="utf-8")

    async def _state(self, request: web.Request) -> web.Response:
        admit(request, self._settings, Role.VIEW)
        return _json(self._feed.state)

    async def _setup(self, request: web.Request) -> web.Response:
        role = admit(request, self._settings, Role.VIEW)
        return _json(
            {
                "version": __version__,
                "control": role is Role.CONTROL,
                "paper": self._settings.paper,
                "cm_per_min": self._settings.cm_per_min or PAPER_CM_PER_MIN[self._settings.paper],
                "low_bpm": _bounds(LowLimit),
                "high_bpm": _bounds(HighLimit),
                "mark_characters": MAX_MARK_CHARACTERS,
            }
        )

    async def _live(self, request: web.Request) -> web.StreamResponse:
        admit(request, self._settings, Role.VIEW)
        return await self._viewers.serve(request, is_local(request))

    async def _command(self, request: web.Request) -> web.Response:
        admit(request, self._settings, Role.CONTROL)
        try:
            command: Command = msgspec.json.decode(await asyncio.wait_for(request.read(), BODY_TIMEOUT_S), type=Command)
        except TimeoutError:
            raise web.HTTPRequestTimeout from None
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise web.HTTPBadRequest(text=f"not a command: {error}") from None
        if isinstance(command, Mark) and len(command.text) > MAX_MARK_CHARACTERS:
            raise web.HTTPBadRequest(text=f"a mark has at most {MAX_MARK_CHARACTERS} characters")
        if isinstance(command, Mark) and self._feed.state.case is None:
            raise web.HTTPConflict(text="there is no trace to mark yet")
        self._submit(command)
        return _json({"accepted": True})

    async def _record(self, request: web.Request) -> web.StreamResponse:
        admit(request, self._settings, Role.VIEW)
        state = self._feed.state
        end_s = state.t_s + 1 if state.case else 0  # An entry can be dated at the very end of the latest second.
        past = Past(self._feed, self._archive, state.case, *Span.of(request).within(end_s, end_s))
        return await self._stream(request, past.record())

    async def _trace(self, request: web.Request) -> web.StreamResponse:
        admit(request, self._settings, Role.VIEW)
        state = self._feed.state
        from_s, to_s = Span.of(request).within(state.t_s if state.case else 0, MAX_TRACE_S)
        if to_s - from_s > MAX_TRACE_S:
            raise web.HTTPBadRequest(text=f"ask for at most {MAX_TRACE_S} s at a time")
        return await self._stream(request, Past(self._feed, self._archive, state.case, from_s, to_s).trace())

    async def _stream(self, request: web.Request, pieces: AsyncIterator[bytes]) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": "application/json"})
        async with self._turns[is_local(request)]:
            try:
                await response.prepare(request)
                async for piece in pieces:
                    await asyncio.wait_for(response.write(piece), SEND_TIMEOUT_S)
                    await asyncio.sleep(0)
            except (ConnectionError, TimeoutError):
                if request.transport is not None:
                    request.transport.abort()
        return response
