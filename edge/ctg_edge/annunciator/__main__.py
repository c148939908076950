"""The annunciator as a runtime spawns it. The arguments are its address, the runtime's, and the settings."""

import sys

import msgspec

from ctg_edge.annunciator.channel import START_S
from ctg_edge.annunciator.process import serve
from ctg_edge.domain.settings import AnnunciatorSettings

if __name__ == "__main__":
    address, runtime, settings = sys.argv[1:]
    serve(
        msgspec.json.decode(settings, type=AnnunciatorSettings),
        bytes.fromhex(address),
        START_S,
        spawned_by=bytes.fromhex(runtime),
    )
