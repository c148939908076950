"""Downloads files against their checksums. It takes up a broken download where it stopped, and waits when asked to."""

import hashlib
import http.client
import shutil
import sys
import threading
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from pathlib import Path

ATTEMPTS = 4
BUSY_ATTEMPTS = 8
"""Of a request that the server has asked to have again later."""
TIMEOUT_S = 30
FIRST_WAIT_S = 1.0
"""Doubled at each refusal that does not say how long to wait."""
MOST_WAIT_S = 900
_TRY_LATER = (
    HTTPStatus.REQUEST_TIMEOUT,
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.INTERNAL_SERVER_ERROR,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)


class DownloadError(Exception):
    """The message names the address and the cause."""


@dataclass(frozen=True)
class Remote:
    url: str
    path: Path
    sha256: str
    unchecked_bytes: int = 0
    """At the file's start, which the checksum leaves out."""

    def matches(self, path: Path) -> bool:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            file.seek(self.unchecked_bytes)
            return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256


class Server:
    """One run's connections to one server. When it asks one of them to wait, they all do."""

    def __init__(self) -> None:
        self._not_before_s = 0.0
        self._lock = threading.Lock()
        self._closed = threading.Event()

    def close(self) -> None:
        """End every wait, so that a failed or interrupted run stops at once."""
        self._closed.set()

    def read(self, url: str, most_bytes: int) -> bytes:
        try:
            with self._open(urllib.request.Request(url)) as response:
                content = response.read(most_bytes + 1)
                if len(content) > most_bytes or response.length:
                    raise DownloadError(f"{url}: cut short, or over {most_bytes} bytes")
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise DownloadError(f"{url}: {_cause(error)}") from None
        return content

    def download(self, remote: Remote) -> bool:
        """False if it was there already. Only a file that matches its checksum ever has its final name."""
        partial = remote.path.with_name(f"{remote.path.name}.part")
        cause = ""
        for _ in range(ATTEMPTS):
            try:
                if remote.matches(remote.path):
                    return False
                remote.path.parent.mkdir(parents=True, exist_ok=True)
                self._append(remote.url, partial)
                if remote.matches(partial):
                    partial.replace(remote.path)
                    return True
                partial.unlink()
                cause = "its checksum is wrong"
            except (OSError, http.client.HTTPException) as error:
                cause = _cause(error)
                if isinstance(error, urllib.error.HTTPError):
                    break
        raise DownloadError(f"{remote.url}: {cause}")

    def _append(self, url: str, partial: Path) -> None:
        held = partial.stat().st_size if partial.exists() else 0
        try:
            response = self._open(urllib.request.Request(url, headers={"Range": f"bytes={held}-"} if held else {}))
        except urllib.error.HTTPError as error:
            if held and error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                return
            raise
        # A server that ignores the range sends the whole file.
        with response, partial.open("ab" if response.status == HTTPStatus.PARTIAL_CONTENT else "wb") as file:
            shutil.copyfileobj(response, file)
            if response.length:
                raise ConnectionError("the connection closed early")

    def _open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        refusals = 0
        while True:
            while (left_s := self._not_before_s - time.monotonic()) > 0:
                if self._closed.wait(left_s):
                    raise DownloadError(f"{request.full_url}: stopped")
            try:
                response: http.client.HTTPResponse = urllib.request.urlopen(request, timeout=TIMEOUT_S)
                return response
            except urllib.error.HTTPError as error:
                error.close()
                refusals += 1
                asked_s = _retry_after_s(error)
                if refusals == BUSY_ATTEMPTS or (asked_s is None and error.code not in _TRY_LATER):
                    raise
                self._hold(error, FIRST_WAIT_S * 2 ** (refusals - 1) if asked_s is None else asked_s)

    def _hold(self, error: urllib.error.HTTPError, wait_s: float) -> None:
        if wait_s > MOST_WAIT_S:
            raise DownloadError(f"{error.url}: {_cause(error)}, and it asks for a wait of {wait_s / 60:.0f} min")
        with self._lock:
            if self._not_before_s <= time.monotonic():
                print(f"{error.url}: {_cause(error)}; waiting {wait_s:.0f} s", file=sys.stderr)
            self._not_before_s = max(self._not_before_s, time.monotonic() + wait_s)


def _retry_after_s(error: urllib.error.HTTPError) -> float | None:
    """`Retry-After` is seconds or a date. A date is held against the server's own clock, since ours may be wrong."""
    asked = error.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    if (then := parsedate_tz(asked)) is None:
        return None
    now = parsedate_tz(error.headers.get("Date", ""))
    return max(0.0, mktime_tz(then) - (mktime_tz(now) if now else time.time()))


def _cause(error: Exception) -> str:
    if isinstance(error, urllib.error.HTTPError):
        return f"HTTP {error.code} {error.reason}"
    return str(error.reason if isinstance(error, urllib.error.URLError) else error)
