"""What the rest of the product takes for granted of any line in the table."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctg_edge.domain.trace import Channel, Second
from ctg_edge.link.protocols import PROTOCOLS

RATES = st.tuples(*[st.integers(0, 1200).map(lambda quarters: quarters / 4)] * 4).map(Channel)
TOCO = st.tuples(*[st.integers(0, 255).map(lambda halves: halves / 2)] * 4)


def trace(second):
    return second.fhr1.bpm, second.fhr2.bpm, second.mhr.bpm, second.toco


@pytest.mark.parametrize("name", PROTOCOLS)
@given(second=st.builds(Second, RATES, RATES, RATES, TOCO))
def test_what_it_says_that_it_carries_is_what_arrives(name, second):
    protocol = PROTOCOLS[name]
    (arrived,) = protocol.decoder().feed(protocol.encode(second))
    assert trace(arrived) == trace(protocol.carried(second))


@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_handshake_has_both_its_ends(name):
    protocol = PROTOCOLS[name]
    assert (protocol.request_decoder is None) == (protocol.handshake is None)
    assert not protocol.on_request or protocol.request_decoder().feed(protocol.handshake().requests(0))
