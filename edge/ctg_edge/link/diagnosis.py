"""Why a line gives no trace, judged from the bytes that it does give."""

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.link.framing import START, Deframer
from ctg_edge.link.protocols import CODECS, baud_of
from ctg_edge.link.series50 import ASK_IDENTITY, ASK_SECOND, GO

_FEWEST_BYTES = 8
_LATEST_BYTES = 64
_FRAMES_FOR_PROOF = 2
_FEW_EDGES = 2
_STRETCHED_SHARE = 0.9


def diagnose(settings: LinkSettings, heard: bytes) -> str:
    """One sentence for an installer. `heard` is what has lately arrived, none of which made a second of trace."""
    codec, baud = CODECS[settings.protocol], baud_of(settings)
    if len(heard) < _FEWEST_BYTES:
        return f"Nothing from the monitor: check its power, the cable, and that it is set to {codec.title}, {baud} baud"
    payloads = Deframer().feed(heard)
    if payloads and set(payloads) <= {ASK_IDENTITY, ASK_SECOND, GO}:
        return "The port hears its own requests: check the cable for a loop, and the port for a login console"
    for protocol, other in CODECS.items():
        decoder = other.decoder()
        # The latest bytes alone: a good frame from before the trouble began proves nothing.
        decoder.feed(heard[-_LATEST_BYTES:] if protocol == settings.protocol else heard)
        if decoder.frames <= decoder.rejected:
            continue
        if protocol == settings.protocol:
            return "The monitor answers but sends no trace"
        if decoder.frames >= _FRAMES_FOR_PROOF:
            return f"Likely wrong protocol: this looks like {other.title}; set the protocol to {protocol}"
    if settings.protocol == "series50" and heard.count(START) >= _FRAMES_FOR_PROOF:
        return "Frames arrive damaged: check the cable, and that the monitor is set to 8 data bits and no parity"
    if _stretched(heard):
        return f"Likely wrong baud rate: the monitor seems slower than {baud} baud"
    return f"Likely wrong baud rate or protocol: bytes arrive, but not {codec.title} at {baud} baud"


def _stretched(heard: bytes) -> bool:
    """A slower sender's bits each span several of ours, so its bytes read as long runs: 00, 80, F8, 78."""
    plain = sum(((byte ^ byte >> 1) & 0x7F).bit_count() <= _FEW_EDGES for byte in heard)
    return plain >= _STRETCHED_SHARE * len(heard)
