"""A plain HTTP client for loopback, as another tool would be."""

import json
import time
from contextlib import closing
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlsplit

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def until(condition, deadline_s=60):
    end = time.monotonic() + deadline_s
    while not (result := condition()):
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.05)
    return result


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes


class Client:
    def __init__(self, url):
        self.url = url
        self.address = (urlsplit(url).hostname, urlsplit(url).port)

    def request(self, path, body=None, headers=None):
        with closing(HTTPConnection(*self.address, timeout=120)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, dict(response.headers), response.read())

    def get(self, path):
        reply = self.request(path)
        assert reply.status == 200, reply.body
        return json.loads(reply.body)

    def command(self, name, /, headers=None, **fields):
        return self.request("/api/command", json.dumps({"command": name, **fields}), headers).status
