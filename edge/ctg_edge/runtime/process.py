"""What the runtime needs of its process: signals, logging and a responsive interpreter."""

import contextlib
import logging
import queue
import signal
import sys
from collections.abc import Iterator
from logging.handlers import QueueHandler, QueueListener
from pathlib import Path

from ctg_edge.domain.settings import Settings
from ctg_edge.runtime.loop import Runtime

SWITCH_INTERVAL_S = 0.0005
"""The longest that a busy thread, such as the screen's, keeps the loop waiting for the interpreter."""
LOG_LINES_HELD = 1000


class _LossyHandler(QueueHandler):
    """A log that nobody reads must neither block the loop nor fill the memory."""

    def enqueue(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(queue.Full):
            self.queue.put_nowait(record)


@contextlib.contextmanager
def running(
    settings: Settings, data_dir: Path, settings_error: str = "", capture: Path | None = None
) -> Iterator[Runtime]:
    """A started runtime that SIGINT or SIGTERM stops, and that is closed on the way out."""
    lines: queue.Queue[logging.LogRecord] = queue.Queue(LOG_LINES_HELD)
    writer = QueueListener(lines, logging.StreamHandler())
    logging.basicConfig(level=logging.INFO, format="%(message)s", handlers=[_LossyHandler(lines)], force=True)
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    for unused in ("scipy", "yaml"):  # Numba imports them if it can: 16 MB for nothing.
        sys.modules.setdefault(unused, None)  # type: ignore[arg-type]
    writer.start()
    try:
        with contextlib.closing(Runtime(settings, data_dir, settings_error, capture)) as runtime:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: setattr(runtime, "stopping", True))
            print(f"The screen is at {runtime.url}", flush=True)
            yield runtime
    finally:
        with contextlib.suppress(queue.Full):
            writer.stop()
