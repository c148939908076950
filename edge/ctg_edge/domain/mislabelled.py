"""A monitor may put the mother's rate in a fetal channel, and say so in that channel's source."""

from msgspec.structs import replace

from ctg_edge.domain.trace import Channel, Second, Source

_MATERNAL = (Source.MATERNAL_ECG, Source.MATERNAL_EXTERNAL)
_UNUSED = Channel(source=Source.NONE)


def with_mother_in_her_channel(second: Second) -> Second:
    """Such a channel is no fetus. It becomes the mother's, unless hers has a rate already."""
    for name, channel in (("fhr1", second.fhr1), ("fhr2", second.fhr2)):
        if channel.source in _MATERNAL:
            second = replace(second, mhr=second.mhr if any(second.mhr.bpm) else channel, **{name: _UNUSED})
    return second
