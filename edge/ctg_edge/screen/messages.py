"""Reads what a request says, with a one-line refusal if it is malformed, and writes JSON answers."""

import asyncio
from typing import Annotated, Any, Self

import msgspec
from aiohttp import web

from ctg_edge.screen.feed import encode

BODY_TIMEOUT_S = 5.0


class RequestedSpan(msgspec.Struct, forbid_unknown_fields=True):
    from_s: Annotated[int, msgspec.Meta(ge=0)] | None = None
    to_s: Annotated[int, msgspec.Meta(ge=0)] | None = None

    @classmethod
    def of(cls, request: web.Request) -> Self:
        try:
            return msgspec.convert({key: value for key, value in request.query.items() if value}, cls, strict=False)
        except msgspec.ValidationError as error:
            raise web.HTTPBadRequest(text=str(error)) from None

    def within(self, end_s: int, default_s: int) -> tuple[int, int]:
        to_s = end_s if self.to_s is None else min(self.to_s, end_s)
        return max(to_s - default_s, 0) if self.from_s is None else min(self.from_s, to_s), to_s


async def read_body(request: web.Request, shape: Any, name: str) -> Any:
    """The JSON body as a `shape`. `name` says what it should have been."""
    try:
        return msgspec.json.decode(await asyncio.wait_for(request.read(), BODY_TIMEOUT_S), type=shape)
    except TimeoutError:
        raise web.HTTPRequestTimeout from None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise web.HTTPBadRequest(text=f"not {name}: {error}") from None


def as_json(body: object) -> web.Response:
    return web.Response(body=encode(body), content_type="application/json")
