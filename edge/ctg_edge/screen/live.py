"""The live stream to the pages. A viewer has no queue: when it can take a message, it gets the latest state."""

import asyncio
import contextlib
from typing import Any

import msgspec
from aiohttp import web

from ctg_edge.screen.feed import KINDS, Feed
from ctg_edge.screen.past import columns
from ctg_edge.store.packing import to_json

PROTOCOL = "ctg-edge"
MAX_VIEWERS = 12
"""On the box, and again from elsewhere, so that the ward cannot crowd out the bedside."""

LOOK_EVERY_S = 0.1
"""The server looks for news, because waking it would cost the loop a system call and its hold on the interpreter."""

SEND_TIMEOUT_S = 5.0
PING_EVERY_S = 20
MAX_MESSAGE_S = 600
MAX_MESSAGE_ENTRIES = 200


class Cursor:
    """How far one viewer has got. A message with `reset` tells it to fetch the past afresh."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._case_id: str | None = None
        self._t_s = self._entry = 0

    def advance(self) -> dict[str, Any]:
        state = self._feed.state
        if state.case is None:
            self._case_id = None
            return {"state": state}
        from_s, known = self._t_s, self._case_id == state.case.id
        self._case_id, self._t_s = state.case.id, state.t_s
        self._entry, lines = self._feed.since(state.case.id, self._entry)
        if (
            not known
            or lines is None
            or len(lines) > MAX_MESSAGE_ENTRIES
            or not 0 <= state.t_s - from_s <= MAX_MESSAGE_S
        ):
            return {"state": state, "reset": True}
        _, rows = self._feed.rows(state.case.id, from_s, state.t_s)
        record = {
            f"{kind}s": [msgspec.Raw(line.json) for line in lines if line.kind == kind] for kind in KINDS.values()
        }
        return {"state": state, "trace": {"from_s": from_s, **columns(rows)}, "record": record}


class Viewers:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._local: dict[asyncio.Event, bool] = {}
        self._watching: asyncio.Task[None] | None = None

    async def serve(self, request: web.Request, local: bool) -> web.WebSocketResponse:
        if list(self._local.values()).count(local) >= MAX_VIEWERS:
            raise web.HTTPServiceUnavailable(text=f"there are already {MAX_VIEWERS} viewers")
        socket = web.WebSocketResponse(
            protocols=[PROTOCOL], compress=False, max_msg_size=128, timeout=1, heartbeat=PING_EVERY_S
        )
        news = asyncio.Event()
        self._local[news] = local
        try:
            await socket.prepare(request)
            if self._watching is None or self._watching.done():
                self._watching = asyncio.create_task(self._watch())
            sending = asyncio.create_task(self._send(request, socket, news))
            try:
                await socket.receive()  # A viewer has nothing to say, so whatever comes is the end.
            finally:
                sending.cancel()
        finally:
            del self._local[news]
        return socket

    async def _watch(self) -> None:
        seen = self._feed.publications
        while self._local:
            await asyncio.sleep(LOOK_EVERY_S)
            if seen != self._feed.publications:
                seen = self._feed.publications
                for news in self._local:
                    news.set()

    async def _send(self, request: web.Request, socket: web.WebSocketResponse, news: asyncio.Event) -> None:
        cursor = Cursor(self._feed)
        with contextlib.suppress(ConnectionError, TimeoutError):
            while True:
                # Only a new publication is sent, so a frozen loop shows as silence, even to a page that reconnects.
                await news.wait()
                news.clear()
                async with asyncio.timeout(SEND_TIMEOUT_S):
                    await socket.send_str(to_json(cursor.advance()))
        if request.transport is not None:
            request.transport.abort()
