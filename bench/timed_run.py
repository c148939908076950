"""`ctg-edge run`, noting when each second is first published. The first argument is the file for those times."""

import json
import sys
import time
from pathlib import Path

from ctg_edge.cli import main
from ctg_edge.domain.state import State
from ctg_edge.screen.feed import Feed

published: dict[int, float] = {}
publish = Feed.publish


def timed_publish(feed: Feed, state: State) -> None:
    publish(feed, state)
    published.setdefault(state.t_s, time.monotonic())


Feed.publish = timed_publish
status = main(sys.argv[2:])
Path(sys.argv[1]).write_text(json.dumps(published))
sys.exit(status)
