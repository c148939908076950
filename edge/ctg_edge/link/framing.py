"""The Series 50 link layer: `DLE STX | payload, each DLE doubled | DLE ETX | CRC-16/XMODEM of all before it`."""

import re
from binascii import crc_hqx

DLE = b"\x10"
START = b"\x10\x02"
END = b"\x10\x03"
MAX_PAYLOAD_BYTES = 512
_TRAILER_BYTES = len(END) + 2
_BODY = re.compile(rb"(?:[^\x10]++|\x10\x10)*+")


def frame(payload: bytes) -> bytes:
    block = START + payload.replace(DLE, DLE + DLE) + END
    return block + crc_hqx(block, 0).to_bytes(2)


class Deframer:
    """Finds good payloads in a byte stream, however it is split into reads.

    After a damaged frame the search resumes just inside it, not after it. A frame cut at a DLE or within its CRC
    swallows the start of the next one, which would otherwise be lost too.
    """

    def __init__(self) -> None:
        self.rejected = 0
        self._pending = b""
        self._counted_to = 0
        """A start before this offset lies within a frame that is already counted."""

    def feed(self, data: bytes) -> list[bytes]:
        buffer = self._pending + data
        payloads = []
        position = 0
        while (start := buffer.find(START, position)) >= 0:
            match = _BODY.match(buffer, start + len(START), start + len(START) + 2 * MAX_PAYLOAD_BYTES + 1)
            assert match is not None  # The pattern matches an empty body too.
            body_end = match.end()
            end = body_end + _TRAILER_BYTES
            closed = buffer.startswith(END, body_end)
            if len(buffer) < (end if closed else body_end + len(END)):
                position = start
                break
            payload = match[0].replace(DLE + DLE, DLE)
            if closed and 0 < len(payload) <= MAX_PAYLOAD_BYTES and crc_hqx(buffer[start:end], 0) == 0:
                payloads.append(payload)
                # If the CRC's last byte was lost and happened to be a DLE, this one belongs to the next frame.
                position, self._counted_to = end - 1, end
                continue
            if start >= self._counted_to:
                self.rejected += 1
                self._counted_to = body_end
            position = start + len(START)
        else:
            position = max(position, len(buffer) - 1)
        self._pending = buffer[position:]
        self._counted_to = max(0, self._counted_to - position)
        return payloads
