"""The courier against receivers that answer oddly. `tests/uplink/test_client.py` has the independent one."""

import socket
import threading

import pytest

from ctg_edge.uplink import health as health_module
from ctg_edge.uplink.health import Health
from ctg_edge.uplink.hl7 import mllp
from ctg_edge.uplink.hl7.outbox import Outbox
from tests.screen.client import until


def message(name):
    return b"MSH|^~\\&|||||||ORU^R01|%s|P|2.6\r" % name


def ack(code, name):
    return b"\x0bMSH|^~\\&\rMSA|%s|%s\r\x1c\r" % (code, name)


@pytest.fixture
def deliver(tmp_path, monkeypatch):
    """Sends messages `a` and `b` to a receiver that gives these answers in turn. None hangs up."""
    monkeypatch.setattr(mllp, "ANSWER_S", 1.0)
    monkeypatch.setattr(mllp, "RETRY_S", 0.01)

    def run(*answers, first=None):
        health, stopping, arrived, left = Health(""), threading.Event(), [], list(answers)
        outbox = Outbox(tmp_path, health)
        outbox.add(first or message(b"a"))
        outbox.add(message(b"b"))
        with socket.create_server(("127.0.0.1", 0)) as server:
            server.settimeout(30)
            courier = mllp.Courier(f"127.0.0.1:{server.getsockname()[1]}", outbox, health)
            threading.Thread(target=courier.run, args=(stopping,), daemon=True).start()
            try:
                while left:
                    with server.accept()[0] as line:
                        while left and (data := line.recv(4096)):
                            assert data.startswith(b"\x0b") and data.endswith(b"\r\x1c\r")
                            arrived.append(data.split(b"|")[9].decode())
                            if (answer := left.pop(0)) is None:
                                break
                            line.sendall(answer)
                until(lambda: not len(outbox))
            finally:
                stopping.set()
        return "".join(arrived), health.problem

    return run


def test_the_longest_wait_between_two_tries_is_under_30_s():
    assert mllp.CONNECT_S + mllp.ANSWER_S + mllp.RETRY_S < 30


@pytest.mark.parametrize("answer", [None, b"", ack(b"AA", b"another"), ack(b"AA", b""), b"\x0bnonsense\x1c\r"])
def test_a_message_is_sent_again_until_its_own_acknowledgement_comes(deliver, answer):
    assert deliver(answer, ack(b"AA", b"a"), ack(b"CA", b"b")) == ("aab", None)


def test_a_second_answer_to_one_message_is_not_taken_for_the_next(deliver):
    assert deliver(ack(b"CA", b"a") + ack(b"AA", b"a"), None, ack(b"AA", b"b")) == ("abb", None)


@pytest.mark.parametrize("answer", [ack(b"AE", b"a"), ack(b"AR", b""), ack(b"CE", b"a"), ack(b"CR", b"a")])
def test_a_rejected_message_is_kept_and_reported_and_blocks_nothing(deliver, tmp_path, answer):
    arrived, problem = deliver(answer, ack(b"AA", b"b"))
    assert arrived == "ab" and "rejected" in problem
    assert (tmp_path / "rejected" / "a.hl7").read_bytes().startswith(message(b"a"))


def test_a_damaged_file_blocks_nothing(deliver):
    arrived, problem = deliver(ack(b"AA", b"b"), first=b"\0" * 40)
    assert arrived == "b" and "damaged" in problem


def test_a_receiver_that_has_gone_is_missed_before_there_is_anything_to_send(tmp_path, receiver, monkeypatch):
    monkeypatch.setattr(health_module, "GRACE_S", 0.2)
    monkeypatch.setattr(mllp, "RETRY_S", 0.05)
    health, stopping = Health(""), threading.Event()
    courier = mllp.Courier(receiver.address, Outbox(tmp_path, health), health)
    threading.Thread(target=courier.run, args=(stopping,), daemon=True).start()
    try:
        receiver.close()
        until(lambda: "refused" in (health.problem or ""))
        receiver.start()
        until(lambda: health.problem is None)
    finally:
        stopping.set()
