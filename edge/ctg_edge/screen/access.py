"""Who may see the trace, and who may silence it.

There are no cookies, so a browser has no credential to lend to another site. The one authority that needs no token
is being on the box itself, and the Host and Origin checks keep other sites in its browser from borrowing that.
"""

import hmac
from enum import IntEnum

from aiohttp import web

from ctg_edge.address import is_loopback, split_address
from ctg_edge.domain.settings import ScreenSettings

TOKEN_PROTOCOL = "token."
"""A browser cannot give a WebSocket a header, so it offers this subprotocol with the token's UTF-8 in hex."""

PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP")

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Server": "ctg-edge",
}


class Role(IntEnum):
    NONE = 0
    VIEW = 1
    CONTROL = 2


def is_local(request: web.Request) -> bool:
    """From the box, under one of loopback's own names (a rebound DNS name is not), and not passed on by a proxy."""
    host, _ = split_address(request.host) or ("", None)
    proxied = any(name in request.headers for name in PROXY_HEADERS)
    return is_loopback(request.remote) and is_loopback(host) and not proxied


def admit(request: web.Request, settings: ScreenSettings, needed: Role) -> Role:
    """The request's role, or an HTTP error if that is less than needed."""
    local = is_local(request)
    if not local and not (settings.view_token or settings.control_token):
        raise web.HTTPForbidden(text="this screen answers only on the box itself, as localhost or 127.0.0.1")
    if needed is Role.NONE:
        return Role.NONE
    if _is_cross_site(request):
        raise web.HTTPForbidden(text="requests from other sites are refused")
    token = _token(request)
    role = (Role.CONTROL if local else Role.NONE) if token is None else _role_of(token, settings)
    if role is Role.NONE:
        raise web.HTTPUnauthorized(text="a valid token is needed", headers={"WWW-Authenticate": "Bearer"})
    if role < needed:
        raise web.HTTPForbidden(text="this token may only view")
    return role


def _is_cross_site(request: web.Request) -> bool:
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() not in (
        f"http://{request.host}".lower(),
        f"https://{request.host}".lower(),
    ):
        return True
    return request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")


def _token(request: web.Request) -> bytes | None:
    scheme, _, value = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return value.strip().encode(errors="surrogateescape")
    for offer in map(str.strip, request.headers.get("Sec-WebSocket-Protocol", "").split(",")):
        if offer.startswith(TOKEN_PROTOCOL):
            try:
                return bytes.fromhex(offer.removeprefix(TOKEN_PROTOCOL))
            except ValueError:
                return b""
    return None


def _role_of(token: bytes, settings: ScreenSettings) -> Role:
    known = ((settings.view_token, Role.VIEW), (settings.control_token, Role.CONTROL))
    return max(role if secret and hmac.compare_digest(token, secret.encode()) else Role.NONE for secret, role in known)
