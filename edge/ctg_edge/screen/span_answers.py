"""Answers requests for the trace or the record of a case, open or past, piece by piece."""

import asyncio
from collections.abc import AsyncIterator

from aiohttp import web

from ctg_edge.domain.state import Case
from ctg_edge.screen.access import is_local
from ctg_edge.screen.archive import Archive
from ctg_edge.screen.feed import Feed
from ctg_edge.screen.live import SEND_TIMEOUT_S
from ctg_edge.screen.messages import RequestedSpan
from ctg_edge.screen.past import Past

MAX_TRACE_S = 24 * 3600


class SpanAnswers:
    def __init__(self, feed: Feed, archive: Archive) -> None:
        self._feed = feed
        self._archive = archive
        # One answer about the past at a time bounds memory. The bedside has a turn of its own.
        self._turns = {True: asyncio.Lock(), False: asyncio.Lock()}

    async def record(self, request: web.Request, case: Case | None, end_s: int) -> web.StreamResponse:
        end_s = end_s + 1 if case else 0  # An entry can be dated at the very end of the latest second.
        past = Past(self._feed, self._archive, case, *RequestedSpan.of(request).within(end_s, end_s))
        return await self._stream(request, past.record())

    async def trace(self, request: web.Request, case: Case | None, end_s: int) -> web.StreamResponse:
        from_s, to_s = RequestedSpan.of(request).within(end_s if case else 0, MAX_TRACE_S)
        if to_s - from_s > MAX_TRACE_S:
            raise web.HTTPBadRequest(text=f"ask for at most {MAX_TRACE_S} s at a time")
        return await self._stream(request, Past(self._feed, self._archive, case, from_s, to_s).trace())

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
