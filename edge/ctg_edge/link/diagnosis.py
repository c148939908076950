"""Why a line gives no trace, judged from the bytes that it does give."""

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.link.conversation import candidates
from ctg_edge.link.protocols import AUTO, PROTOCOLS
from ctg_edge.link.protocols.protocol import SerialProtocol

_FEWEST_BYTES = 8
_LATEST_BYTES = 64
_FRAMES_FOR_PROOF = 2
_FEW_EDGES = 2
_STRETCHED_SHARE = 0.9
_NO_TRACE = "The monitor answers but sends no trace"


def diagnose(settings: LinkSettings, heard: bytes) -> str:
    """One sentence for an installer. `heard` is what has lately arrived, none of which made a second of trace."""
    if len(heard) < _FEWEST_BYTES:
        return _of_silence(settings)
    if any(_holds_only_requests(protocol, heard) for protocol in PROTOCOLS.values()):
        if settings.listen_only:
            return "The port hears the central station's requests: move its wire to the pin on which the monitor sends"
        return "The port hears its own requests: check the cable for a loop, and the port for a login console"
    if settings.protocol != AUTO:
        return _of_one_protocol(settings, heard)
    if any(each.has_checksum and _good_frames(each, heard[-_LATEST_BYTES:]) for each in PROTOCOLS.values()):
        return _NO_TRACE
    return "Bytes arrive, but in no protocol or baud rate tried so far: check the monitor's serial mode, and the cable"


def _of_silence(settings: LinkSettings) -> str:
    if settings.listen_only:
        return "Nothing from the monitor: the box only listens, so check the cable, and that the central station is on"
    if settings.protocol == AUTO:
        return "Nothing from the monitor: check its power, the cable, and that its serial output is on"
    title, baud = PROTOCOLS[settings.protocol].title, candidates(settings)[0].format.baud
    return f"Nothing from the monitor: check its power, the cable, and that it is set to {title}, {baud} baud"


def _of_one_protocol(settings: LinkSettings, heard: bytes) -> str:
    protocol, baud = PROTOCOLS[settings.protocol], candidates(settings)[0].format.baud
    # The latest bytes alone: a good frame from before the trouble began proves nothing.
    if _good_frames(protocol, heard[-_LATEST_BYTES:]):
        return _NO_TRACE
    for name, other in PROTOCOLS.items():
        if other is not protocol and _good_frames(other, heard) >= _FRAMES_FOR_PROOF:
            return f"Likely wrong protocol: this looks like {other.title}; set the protocol to {name}"
    if protocol.frame_start and heard.count(protocol.frame_start) >= _FRAMES_FOR_PROOF:
        own = protocol.formats[0]
        parity = "no" if own.parity == "none" else own.parity
        word = f"{own.data_bits} data bits and {parity} parity"
        return f"Frames arrive damaged: check the cable, and that the monitor is set to {word}"
    if _stretched(heard):
        return f"Likely wrong baud rate: the monitor seems slower than {baud} baud"
    return f"Likely wrong baud rate or protocol: bytes arrive, but not {protocol.title} at {baud} baud"


def _holds_only_requests(protocol: SerialProtocol, heard: bytes) -> bool:
    requests = protocol.request_decoder().feed(heard) if protocol.request_decoder else []
    return bool(requests) and not protocol.decoder().feed(heard)


def _good_frames(protocol: SerialProtocol, heard: bytes) -> int:
    """0 unless they outnumber the rejected ones."""
    decoder = protocol.decoder()
    decoder.feed(heard)
    return decoder.frames if decoder.frames > decoder.rejected else 0


def _stretched(heard: bytes) -> bool:
    """A slower sender's bits each span several of ours, so its bytes read as long runs: 00, 80, F8, 78."""
    plain = sum(((byte ^ byte >> 1) & 0x7F).bit_count() <= _FEW_EDGES for byte in heard)
    return plain >= _STRETCHED_SHARE * len(heard)
