"""A pseudo-terminal has no baud rate, so the effect of a wrong one is computed here, bit by bit."""

_DATA_BITS = 8


def misread(data: bytes, sent_baud: int, read_baud: int) -> bytes:
    """What a UART at `read_baud` makes of bytes sent back to back, 8N1, at `sent_baud`.

    It waits for a falling edge, checks the start bit at its middle, and samples the middle of each data bit.
    A byte with a bad stop bit is delivered, as Linux does with the port raw.
    """
    levels = [bit for byte in data for bit in (0, *(byte >> place & 1 for place in range(_DATA_BITS)), 1)]
    bit_width = sent_baud / read_baud

    def level(at: float) -> int:
        return levels[int(at)] if at < len(levels) else 1

    received, busy_until = bytearray(), 0.0
    for edge in range(len(levels)):
        falling = levels[edge] == 0 and (edge == 0 or levels[edge - 1] == 1)
        if falling and edge >= busy_until and level(edge + bit_width / 2) == 0:
            received.append(sum(level(edge + (place + 1.5) * bit_width) << place for place in range(_DATA_BITS)))
            busy_until = edge + (_DATA_BITS + 1.5) * bit_width
    return bytes(received)
