"""The screen's server, on a thread of its own so that nothing a viewer does can hold up the loop."""

import asyncio
import logging
import os
import socket
import threading
from collections.abc import Callable
from pathlib import Path

from aiohttp import web
from aiohttp.http import HttpProcessingError

from ctg_edge.address import ScreenSettingError, is_loopback, listening_address
from ctg_edge.domain.commands import Command
from ctg_edge.domain.follower import Recorder
from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.screen.archive import Archive
from ctg_edge.screen.feed import Feed
from ctg_edge.screen.routes import Routes

MAX_CONNECTIONS = 64
SEND_BUFFER_BYTES = 64 * 1024
IDLE_TIMEOUT_S = 30
CLOSE_TIMEOUT_S = 5
ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class Screen:
    def __init__(self, settings: ScreenSettings, data_dir: Path, submit: Callable[[Command], None]) -> None:
        """`submit` is called on the server's thread, and must not block."""
        feed = Feed()
        self.publish = feed.publish
        self.recorder: Recorder = feed
        self._settings = settings
        self._archive = Archive(data_dir)
        self._routes = Routes(settings, feed, self._archive, data_dir, submit)
        self._stop = asyncio.Event()
        self._listener: socket.socket | None = None
        self._url = ""
        self._running: tuple[asyncio.AbstractEventLoop, threading.Thread] | None = None

    def listen(self) -> socket.socket:
        """Take the address. Whoever calls before `start` waits for an answer."""
        host, port = listening_address(self._settings)
        try:
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
            raise ScreenSettingError("screen.http", f"{self._settings.http}: cannot listen there: {cause}") from None
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        host, port = ANY_ADDRESS.get(host, host), listener.getsockname()[1]
        self._url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        self._listener = listener
        return listener

    def start(self) -> str:
        """Serve, after `listen` if that has not been called. Returns the page's address."""
        listener, self._listener = self._listener or self.listen(), None
        loop = asyncio.new_event_loop()
        thread = threading.Thread(target=self._run, args=(loop, listener), name="screen", daemon=True)
        self._running = loop, thread
        thread.start()
        return self._url

    def close(self) -> None:
        if self._listener is not None:
            self._listener.close()
        if self._running is not None:
            (loop, thread), self._running = self._running, None
            loop.call_soon_threadsafe(self._stop.set)
            thread.join(CLOSE_TIMEOUT_S)
        self._archive.close()

    def _run(self, loop: asyncio.AbstractEventLoop, listener: socket.socket) -> None:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.run(self._serve(listener))

    async def _serve(self, listener: socket.socket) -> None:
        runner = web.AppRunner(
            self._routes.application(),
            access_log=None,
            logger=_request_log(),
            handler_cancellation=True,
            keepalive_timeout=IDLE_TIMEOUT_S,
            auto_decompress=False,
        )
        await runner.setup()
        server = runner.server
        assert server is not None

        def accept() -> web.RequestHandler:
            _make_room(server)
            return server()

        listening = await asyncio.get_running_loop().create_server(accept, sock=listener, backlog=MAX_CONNECTIONS)
        await self._stop.wait()
        listening.close()
        for transport in _transports(server):
            transport.abort()
        await runner.cleanup()


def _transports(server: web.Server) -> list[asyncio.Transport]:
    return [each.transport for each in server.connections if each.transport and not each.transport.is_closing()]


def _make_room(server: web.Server) -> None:
    """Drop the oldest connections, the box's own last: the serial port and the store need file descriptors too."""
    transports = _transports(server)
    transports.sort(key=lambda transport: is_loopback((transport.get_extra_info("peername") or [None])[0]))
    for transport in transports[: max(len(transports) + 1 - MAX_CONNECTIONS, 0)]:
        transport.abort()


def _request_log() -> logging.Logger:
    """aiohttp logs a traceback for each malformed request, which would let anyone fill the box's log."""
    log = logging.getLogger("ctg_edge.screen.requests")
    log.filters = [lambda record: not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))]
    return log
