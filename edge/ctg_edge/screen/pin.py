"""The gate before past cases and the clock: the site's PIN, slowed guesses, and the record of who passed."""

import asyncio
import hmac
import json
import logging
import math
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

from aiohttp import web

from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.screen.access import Role, admit, is_local
from ctg_edge.words.languages import translator

log = logging.getLogger(__name__)

PIN_HEADER = "X-PIN"
FREE_GUESSES = 3
FIRST_WAIT_S = 10
LONGEST_WAIT_S = 900

LOG_NAME = "access.jsonl"
LOG_BYTES = 10 * 2**20
"""A full log becomes `access.jsonl.1`, in place of the one before."""
LOG_TIMEOUT_S = 5.0


class Guesses:
    """After the third wrong PIN in a row none is tried for 10 s, and each further one doubles that wait."""

    def __init__(self) -> None:
        self._wrong = 0
        self._shut_until = 0.0

    def wait_s(self, now: float) -> int:
        return max(math.ceil(self._shut_until - now), 0)

    def count(self, right: bool, now: float) -> None:
        self._wrong = 0 if right else self._wrong + 1
        if self._wrong >= FREE_GUESSES:
            self._shut_until = now + min(FIRST_WAIT_S * 2 ** (self._wrong - FREE_GUESSES), LONGEST_WAIT_S)


class Gate:
    def __init__(self, settings: ScreenSettings, data_dir: Path) -> None:
        self.role_for_cases = Role.VIEW if settings.pin else Role.CONTROL
        """A view token is for watching one labour. Only with the PIN does it open the others."""
        self._settings = settings
        self._log_path = data_dir / LOG_NAME
        self._log_writer = ThreadPoolExecutor(1, "screen-access-log")
        # The box counts apart from the network, so that nobody can shut the bedside out from afar.
        self._guesses = {True: Guesses(), False: Guesses()}

    async def admit(self, request: web.Request, needed: Role) -> None:
        """An HTTP error unless the request has the role, and the PIN if one is set."""
        admit(request, self._settings, needed)
        if not self._settings.pin:
            return
        _ = translator(self._settings.language)
        given = request.headers.get(PIN_HEADER)
        if not given:
            raise web.HTTPUnauthorized(text=_("the PIN is needed"))
        guesses = self._guesses[is_local(request)]
        if wait_s := guesses.wait_s(time.monotonic()):
            text = _("too many wrong PINs: try again in {seconds} s").format(seconds=wait_s)
            raise web.HTTPTooManyRequests(text=text, headers={"Retry-After": str(wait_s)})
        right = hmac.compare_digest(given.encode(errors="surrogateescape"), self._settings.pin.encode())
        guesses.count(right, time.monotonic())
        if not right:
            await self.record(request, "wrong_pin")
            raise web.HTTPUnauthorized(text=_("wrong PIN"))

    async def record(self, request: web.Request, act: str, **about: object) -> None:
        """A full card is when cases most need saving, so the journal's copy is enough if the file cannot be written."""
        when = datetime.now(UTC).isoformat(timespec="seconds")
        line = json.dumps({"time": when, "from": "box" if is_local(request) else request.remote, "act": act, **about})
        log.info("Access: %s", line)
        try:
            written = asyncio.wrap_future(self._log_writer.submit(self._append, line))
            await asyncio.wait_for(asyncio.shield(written), LOG_TIMEOUT_S)
        except OSError as error:
            log.error("%s cannot be written: %s", self._log_path, error.strerror or "the disk does not answer")

    def _append(self, line: str) -> None:
        if self._log_path.exists() and self._log_path.stat().st_size > LOG_BYTES:
            self._log_path.replace(self._log_path.with_name(f"{LOG_NAME}.1"))
        with self._log_path.open("a", encoding="utf-8") as file:
            file.write(line + "\n")
