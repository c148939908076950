"""The HTTP interface. docs/http.md describes it."""

from collections.abc import Callable
from pathlib import Path
from typing import get_args

from aiohttp import web

from ctg_edge import __version__
from ctg_edge.domain.commands import ClockSet, Command, GestationWeeks, Mark
from ctg_edge.domain.settings import HighLimit, LowLimit, ScreenSettings
from ctg_edge.screen.access import HEADERS, Role, admit, is_local
from ctg_edge.screen.archive import Archive
from ctg_edge.screen.box_routes import BoxRoutes
from ctg_edge.screen.case_routes import CaseRoutes
from ctg_edge.screen.feed import Feed
from ctg_edge.screen.live import Viewers
from ctg_edge.screen.messages import as_json, read_body
from ctg_edge.screen.page import MEDIA_TYPES, page_files
from ctg_edge.screen.pin import Gate
from ctg_edge.screen.span_answers import SpanAnswers
from ctg_edge.words import N_
from ctg_edge.words.languages import is_model_translated, translator

PAPER_CM_PER_MIN = {"european": 1, "us": 3}

MAX_BODY_BYTES = 4096
MAX_MARK_CHARACTERS = 200


def _bounds(limit: object) -> tuple[int, int]:
    meta = get_args(limit)[1]
    return meta.ge, meta.le


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(HEADERS)


class Routes:
    def __init__(
        self, settings: ScreenSettings, feed: Feed, archive: Archive, data_dir: Path, submit: Callable[[Command], None]
    ) -> None:
        self._settings = settings
        self._feed = feed
        self._submit = submit
        self._translate = translator(settings.language)
        self._viewers = Viewers(feed)
        self._spans = SpanAnswers(feed, archive)
        self._gate = Gate(settings, data_dir)
        self._cases = CaseRoutes(settings, data_dir, archive, self._spans, self._gate)
        self._box = BoxRoutes(settings, data_dir, self._gate, submit)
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
        app.add_routes(self._cases.table() + self._box.table())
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
        return as_json(self._feed.state)

    async def _setup(self, request: web.Request) -> web.Response:
        role = admit(request, self._settings, Role.VIEW)
        return as_json(
            {
                "version": __version__,
                "control": role is Role.CONTROL,
                "paper": self._settings.paper,
                "cm_per_min": self._settings.cm_per_min or PAPER_CM_PER_MIN[self._settings.paper],
                "low_bpm": _bounds(LowLimit),
                "high_bpm": _bounds(HighLimit),
                "gestation_weeks": _bounds(get_args(GestationWeeks)[0]),
                "mark_characters": MAX_MARK_CHARACTERS,
                "language": self._settings.language,
                "model_translated": is_model_translated(self._settings.language),
                "local": is_local(request),
                "pin": bool(self._settings.pin),
                "past_cases": role >= self._gate.role_for_cases,
                **self._box.facts(),
            }
        )

    async def _live(self, request: web.Request) -> web.StreamResponse:
        admit(request, self._settings, Role.VIEW)
        return await self._viewers.serve(request, is_local(request))

    async def _command(self, request: web.Request) -> web.Response:
        admit(request, self._settings, Role.CONTROL)
        command: Command = await read_body(request, Command, "a command")
        if isinstance(command, ClockSet):
            raise web.HTTPBadRequest(text="the clock is set with POST /api/clock")
        if isinstance(command, Mark) and len(command.text) > MAX_MARK_CHARACTERS:
            raise web.HTTPBadRequest(text=f"a mark has at most {MAX_MARK_CHARACTERS} characters")
        if isinstance(command, Mark) and self._feed.state.case is None:
            raise web.HTTPConflict(text=self._translate(N_("there is no trace to mark yet")))
        self._submit(command)
        return as_json({"accepted": True})

    async def _record(self, request: web.Request) -> web.StreamResponse:
        admit(request, self._settings, Role.VIEW)
        state = self._feed.state
        return await self._spans.record(request, state.case, state.t_s)

    async def _trace(self, request: web.Request) -> web.StreamResponse:
        admit(request, self._settings, Role.VIEW)
        state = self._feed.state
        return await self._spans.trace(request, state.case, state.t_s)
