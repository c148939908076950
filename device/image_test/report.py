"""Checks that print as they go."""

import time
from collections.abc import Callable
from typing import TypeVar

from image_test.machine import PATIENCE_S

LOOK_EVERY_S = 5
"""Each look costs the guest a process or two, which is slow under emulation."""

T = TypeVar("T")
passed: list[str] = []
failed: list[str] = []
_started = time.monotonic()


def say(text: str) -> None:
    print(f"[{time.monotonic() - _started:4.0f}s] {text}", flush=True)


def check(claim: str, holds: object, seen: object = "") -> None:
    (passed if holds else failed).append(claim)
    say(f"{'ok  ' if holds else 'FAIL'} {claim}{f': {seen}' if seen != '' else ''}")


def wait_for(what: str, look: Callable[[], T | None]) -> T:
    deadline = time.monotonic() + PATIENCE_S
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(LOOK_EVERY_S)
    return found
