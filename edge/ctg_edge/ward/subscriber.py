"""The ward view's line to the broker. It only subscribes."""

import contextlib
import logging
import secrets
import threading
import time
from collections.abc import Iterator

from ctg_edge.domain.settings import WardSettings
from ctg_edge.uplink.health import cause_of
from ctg_edge.uplink.mqtt.payloads import ROOT
from ctg_edge.uplink.mqtt.session import RETRY_S, Session
from ctg_edge.ward.board import Board

log = logging.getLogger(__name__)

POLL_S = 0.05
FILL_EVERY_S = 0.1
"""Beds' past strips are asked for in turn. All at once, they would hold up the alarms and overflow the broker."""


@contextlib.contextmanager
def subscribed(settings: WardSettings, board: Board) -> Iterator[None]:
    stopping = threading.Event()
    thread = threading.Thread(target=_keep_connected, args=(settings, board, stopping), name="broker", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(RETRY_S)


def _keep_connected(settings: WardSettings, board: Board, stopping: threading.Event) -> None:
    client_id = f"view.{secrets.token_hex(8)}"
    while not stopping.is_set():
        session = Session(client_id, board.take)
        try:
            with session.connected(settings):
                _listen(session, board, stopping)
        except Exception as error:
            if cause_of(error) != board.broker_problem:
                log.warning("The broker is lost: %s", cause_of(error))
            board.broker_problem = cause_of(error)
            stopping.wait(RETRY_S)


def _listen(session: Session, board: Board, stopping: threading.Event) -> None:
    for kind in ("state", "presence"):
        session.subscribe(f"{ROOT}/+/{kind}")
    while session.unanswered:
        session.poll(POLL_S)
    log.info("Connected to the broker")
    board.connected()
    fill_from_s = 0.0
    while not stopping.is_set():
        session.poll(POLL_S)
        if board.lacking_sheets and not session.unanswered and time.monotonic() >= fill_from_s:
            key = next(iter(board.lacking_sheets))
            del board.lacking_sheets[key]
            session.subscribe(f"{ROOT}/{key}/sheet/+")
            fill_from_s = time.monotonic() + FILL_EVERY_S
