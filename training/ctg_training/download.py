"""Downloads files against their checksums, and takes up a broken download where it stopped."""

import hashlib
import http.client
import shutil
import urllib.error
import urllib.request
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

ATTEMPTS = 4
TIMEOUT_S = 30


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


def read_url(url: str, most_bytes: int) -> bytes:
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_S) as response:
            content: bytes = response.read(most_bytes + 1)
            if len(content) > most_bytes or response.length:
                raise DownloadError(f"{url}: cut short, or over {most_bytes} bytes")
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise DownloadError(f"{url}: {_cause(error)}") from None
    return content


def download(remote: Remote) -> bool:
    """False if it was there already. Only a file that matches its checksum ever has its final name."""
    partial = remote.path.with_name(f"{remote.path.name}.part")
    cause = ""
    for _ in range(ATTEMPTS):
        try:
            if remote.matches(remote.path):
                return False
            remote.path.parent.mkdir(parents=True, exist_ok=True)
            _append(remote.url, partial)
            if remote.matches(partial):
                partial.replace(remote.path)
                return True
            partial.unlink()
            cause = "its checksum is wrong"
        except (OSError, http.client.HTTPException) as error:
            cause = _cause(error)
            if isinstance(error, urllib.error.HTTPError) and error.code < HTTPStatus.INTERNAL_SERVER_ERROR:
                break
    raise DownloadError(f"{remote.url}: {cause}")


def _append(url: str, partial: Path) -> None:
    held = partial.stat().st_size if partial.exists() else 0
    request = urllib.request.Request(url, headers={"Range": f"bytes={held}-"} if held else {})
    try:
        response = urllib.request.urlopen(request, timeout=TIMEOUT_S)
    except urllib.error.HTTPError as error:
        if held and error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return
        raise
    # A server that ignores the range sends the whole file.
    with response, partial.open("ab" if response.status == HTTPStatus.PARTIAL_CONTENT else "wb") as file:
        shutil.copyfileobj(response, file)
        if response.length:
            raise ConnectionError("the connection closed early")


def _cause(error: Exception) -> str:
    if isinstance(error, urllib.error.HTTPError):
        return f"HTTP {error.code} {error.reason}"
    return str(error.reason if isinstance(error, urllib.error.URLError) else error)
