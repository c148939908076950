"""One connection to the broker, for a bed or for the ward view.

Each attempt gets a new client, driven by its caller's thread. So paho has no thread that an exception could end, no
back-off of its own, and nothing queued from an earlier connection to deliver late.
"""

import contextlib
import socket
import ssl
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from ctg_edge.domain.settings import WardSettings
from ctg_edge.uplink.health import LinkDown, cause_of
from ctg_edge.uplink.mqtt.payloads import MOST_BYTES

PORTS = {"mqtt": 1883, "mqtts": 8883}
KEEPALIVE_S = 4
"""A broker that has frozen is noticed within twice this."""
ANSWER_S = 5.0
RETRY_S = 1.0
MOST_PACKET_BYTES = 8 * MOST_BYTES
"""The broker is asked to drop anything larger, so that it never takes up the view's line."""


class BrokerAddress(NamedTuple):
    host: str
    port: int
    tls: bool

    @classmethod
    def of(cls, url: str) -> "BrokerAddress":
        if "@" in url:
            raise LinkDown("the address must not hold a login; give username and password as settings")
        with contextlib.suppress(ValueError):
            parts = urlsplit(url)
            if parts.scheme in PORTS and parts.hostname and parts.path in ("", "/") and parts.port != 0:
                return cls(parts.hostname, parts.port or PORTS[parts.scheme], parts.scheme == "mqtts")
        raise LinkDown(f"{url!r} is not mqtt://HOST:PORT or mqtts://HOST:PORT")


def tls_context(settings: WardSettings) -> ssl.SSLContext | None:
    """None for a plain connection."""
    if not BrokerAddress.of(settings.broker).tls:
        if settings.ca_file:
            raise LinkDown("ca_file is set, but only an mqtts:// address uses TLS")
        return None
    try:
        return ssl.create_default_context(cafile=settings.ca_file or None)
    except OSError as error:
        cause = "not a certificate in PEM" if isinstance(error, ssl.SSLError) else cause_of(error)
        raise LinkDown(f"{settings.ca_file}: {cause}") from None


class Publication(NamedTuple):
    topic: str
    payload: bytes
    retain_s: int = 0
    """How long the broker is to keep it for later subscribers."""

    def properties(self, packet: int) -> Properties:
        properties = Properties(packet)  # type: ignore[no-untyped-call]
        if self.retain_s:
            properties.MessageExpiryInterval = self.retain_s
        return properties


class Session:
    """Every method raises `LinkDown` once the connection is of no more use."""

    def __init__(self, client_id: str, on_message: Callable[[str, bytes, bool], None] | None = None) -> None:
        """`on_message` is given the topic, the payload, and whether the broker had it retained."""
        self.unanswered: dict[int, float] = {}
        """When each publication or subscription was sent that the broker has yet to acknowledge, by its number."""
        self._accepted = False
        self._refusal = ""
        client = self._client = Client(CallbackAPIVersion.VERSION2, client_id, protocol=MQTTv5)
        client.connect_timeout = ANSWER_S
        client.on_connect = self._on_connect
        client.on_disconnect = self._on_disconnect
        client.on_publish = lambda _, __, number, reason, ___: self._on_answer(number, reason, "a message")
        client.on_subscribe = lambda _, __, number, reasons, ___: self._on_answer(number, reasons[0], "a subscription")
        if on_message:
            client.on_message = lambda _, __, message: on_message(message.topic, bytes(message.payload), message.retain)

    @contextlib.contextmanager
    def connected(self, settings: WardSettings, will: Publication | None = None) -> Iterator["Session"]:
        """On leaving, the broker publishes the will."""
        address, client = BrokerAddress.of(settings.broker), self._client
        if context := tls_context(settings):
            client.tls_set_context(context)
        if settings.username:
            client.username_pw_set(settings.username, settings.password or None)
        if will:
            client.will_set(will.topic, will.payload, 1, True, will.properties(PacketTypes.WILLMESSAGE))
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.MaximumPacketSize = MOST_PACKET_BYTES
        try:
            client.connect(address.host, address.port, KEEPALIVE_S, clean_start=True, properties=properties)
        except ssl.SSLCertVerificationError as error:
            raise LinkDown(f"its certificate is refused ({error.verify_message}); check ca_file and the date") from None
        except (OSError, UnicodeError) as error:
            raise LinkDown(f"{address.host}:{address.port}: {cause_of(error)}") from None
        line = client.socket()
        assert isinstance(line, socket.socket)
        with line:  # Closed without a DISCONNECT packet, which would cancel the will.
            deadline_s = time.monotonic() + ANSWER_S
            while not self._accepted:
                if time.monotonic() > deadline_s:
                    raise LinkDown("no answer")
                self.poll(0.1)
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            yield self

    def poll(self, wait_s: float) -> None:
        """Read and write what can be."""
        broken = self._client.loop(wait_s)
        if self._refusal or broken:
            raise LinkDown(self._refusal or "the connection was lost")
        if self.unanswered and time.monotonic() - min(self.unanswered.values()) > ANSWER_S:
            raise LinkDown("no answer")

    def publish(self, publication: Publication) -> int:
        topic, payload, retain_s = publication
        number = self._client.publish(topic, payload, 1, retain_s > 0, publication.properties(PacketTypes.PUBLISH)).mid
        self.unanswered[number] = time.monotonic()
        return number

    def subscribe(self, topic: str) -> None:
        """Each time, the broker sends what it has retained there."""
        _, number = self._client.subscribe(topic)
        if number is not None:
            self.unanswered[number] = time.monotonic()

    def _on_connect(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        self._accepted = not reason.is_failure
        if reason.is_failure:
            self._refusal = f"it refused the login ({reason})"

    def _on_disconnect(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        if reason == "Keep alive timeout":
            self._refusal = self._refusal or "no answer"

    def _on_answer(self, number: int, reason: ReasonCode, subject: str) -> None:
        self.unanswered.pop(number, None)
        if reason.is_failure:
            self._refusal = f"it refused {subject} ({reason})"
