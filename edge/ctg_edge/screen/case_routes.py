"""The routes for stored cases. Each is behind the gate, and each use is put on record."""

import asyncio
from pathlib import Path

import msgspec
from aiohttp import web

from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.errors import InputError
from ctg_edge.screen import usb
from ctg_edge.screen.access import Role
from ctg_edge.screen.archive import Archive
from ctg_edge.screen.making import FORMS, Made, Maker, Wish
from ctg_edge.screen.messages import RequestedSpan, as_json
from ctg_edge.screen.pin import Gate
from ctg_edge.screen.span_answers import SpanAnswers
from ctg_edge.store.reader import Reader, StoredCase
from ctg_edge.words import N_
from ctg_edge.words.languages import translator


class CaseRoutes:
    def __init__(
        self, settings: ScreenSettings, data_dir: Path, archive: Archive, spans: SpanAnswers, gate: Gate
    ) -> None:
        self._usb_dir = Path(settings.usb_dir)
        self._translate = translator(settings.language)
        self._archive = archive
        self._spans = spans
        self._gate = gate
        self._maker = Maker(settings, data_dir)
        self._stick_turn = asyncio.Lock()

    def table(self) -> list[web.RouteDef]:
        file = f"/api/cases/{{id}}/{{form:{'|'.join(FORMS).replace('.', '[.]')}}}"
        return [
            web.get("/api/cases", self._list, allow_head=False),
            web.get("/api/cases/{id}/{part:trace|record}", self._review, allow_head=False),
            web.get(file, self._download, allow_head=False),
            web.post(f"{file}/usb", self._save),
        ]

    async def _list(self, request: web.Request) -> web.Response:
        await self._gate.admit(request, self._gate.role_for_cases)
        cases = await self._cases()
        await self._gate.record(request, "list")
        return as_json([case.listing() for case in cases])

    async def _review(self, request: web.Request) -> web.StreamResponse:
        await self._gate.admit(request, self._gate.role_for_cases)
        case, part = await self._case(request), request.match_info["part"]
        await self._gate.record(
            request, "review", case=case.id, part=part, **msgspec.structs.asdict(RequestedSpan.of(request))
        )
        answer = self._spans.trace if part == "trace" else self._spans.record
        return await answer(request, case, case.end_s)

    async def _download(self, request: web.Request) -> web.Response:
        await self._gate.admit(request, self._gate.role_for_cases)
        made = await self._make(request, "download")
        headers = {"Content-Disposition": f'attachment; filename="{made.name}"'}
        return web.Response(
            body=made.content, content_type=FORMS[request.match_info["form"]].media_type, headers=headers
        )

    async def _save(self, request: web.Request) -> web.Response:
        await self._gate.admit(request, Role.CONTROL)
        try:
            async with self._stick_turn:
                stick = await asyncio.to_thread(usb.find_stick, self._usb_dir)
                made = await self._make(request, "usb")
                return as_json({"saved": await asyncio.to_thread(usb.save, stick, *made)})
        except usb.StickError as error:
            raise web.HTTPConflict(text=self._translate(str(error))) from None

    async def _make(self, request: web.Request, act: str) -> Made:
        case, form, wish = await self._case(request), request.match_info["form"], Wish.of(request)
        from_s, to_s = wish.within(case.end_s, case.end_s)
        if from_s == to_s:
            raise web.HTTPBadRequest(text=self._translate(N_("that stretch holds no trace")))
        await self._gate.record(request, act, case=case.id, file=form, **msgspec.structs.asdict(wish))
        try:
            return await self._maker.make(case.id, form, wish)
        except InputError as error:
            text = self._translate(N_("the file could not be made: {cause}")).format(cause=error)
            raise web.HTTPServiceUnavailable(text=text) from None

    async def _cases(self) -> list[StoredCase]:
        cases = await self._archive.read(Reader.cases)
        if cases is None:
            raise web.HTTPServiceUnavailable(text=self._translate(N_("the stored cases cannot be read")))
        return cases

    async def _case(self, request: web.Request) -> StoredCase:
        for case in await self._cases():
            if case.id == request.match_info["id"]:
                return case
        raise web.HTTPNotFound(text=self._translate(N_("there is no such case")))
