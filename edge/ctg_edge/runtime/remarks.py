"""What the record keeps of the box's set-up, and of the monitor's messages other than trace."""

import msgspec

from ctg_edge import __version__
from ctg_edge.domain.settings import Settings, without_secrets
from ctg_edge.domain.state import Remark
from ctg_edge.domain.trace import Second
from ctg_edge.link.messages import Fault, Identity, Marker, Message, Note


def of_setup(t_s: int, settings: Settings) -> Remark:
    table = without_secrets(settings)
    return Remark(t_s, "setup", f"ctg-edge {__version__}", {"version": __version__, "settings": table})


def of_message(t_s: int, message: Message) -> Remark:
    assert not isinstance(message, Second)
    text, data = message.describe(), msgspec.to_builtins(message)
    match message:
        case Marker():
            return Remark(t_s, "marker", text)
        case Note():
            return Remark(t_s, "note", text, data)
        case Identity() | Fault():
            return Remark(t_s, "monitor", text, data)
    return Remark(t_s, "maternal", text, data)
