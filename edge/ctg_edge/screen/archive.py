"""The store as the screen reads it: on one worker thread, and never for long, so that a bad disk stalls nothing."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from ctg_edge.errors import InputError
from ctg_edge.store.reader import Reader

TIMEOUT_S = 5.0
POLL_S = 0.05

T = TypeVar("T")


class Archive:
    def __init__(self, data_dir: Path) -> None:
        self._reader = Reader(data_dir)
        self._worker = ThreadPoolExecutor(1, "screen-store")
        self._stalled_at: tuple[str, int] | None = None

    async def read(self, query: Callable[[Reader], T]) -> T | None:
        """The query's result, or None if the store cannot give it. The storage alarm says why."""
        try:
            return await asyncio.wait_for(asyncio.wrap_future(self._worker.submit(query, self._reader)), TIMEOUT_S)
        except (InputError, TimeoutError):
            return None

    async def reaches(self, case_id: str, until_s: int) -> bool:
        """Wait, for as long as its writer makes headway, until the store holds the case up to `until_s`."""

        def written(reader: Reader) -> int:
            return max((case.end_s for case in reader.cases() if case.id == case_id), default=0)

        before_s, deadline = -1, 0.0
        while (written_s := await self.read(written)) is not None:
            if written_s >= until_s:
                return True
            if written_s != before_s:
                before_s, deadline = written_s, time.monotonic() + TIMEOUT_S
            if self._stalled_at == (case_id, written_s) or time.monotonic() > deadline:
                self._stalled_at = (case_id, written_s)
                break
            await asyncio.sleep(POLL_S)
        return False

    def close(self) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)
