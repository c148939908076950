"""The table of followers."""

from contextlib import closing

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.follower import Follower, Move, Wiring
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Remark, State
from ctg_edge.domain.trace import Second
from ctg_edge.runtime import followers
from ctg_edge.store.recorder import Store


class Broken(Follower):
    def __init__(self, wiring):
        pass

    def add_to(self, state):
        raise RuntimeError("broken")

    publish = faults = add_to

    def add_entry(self, entry):
        return 1


class Listener(Follower):
    def __init__(self):
        self.heard = []
        for call in ("open_case", "add_second", "add_entry", "close_case", "publish", "dismiss", "close"):
            setattr(self, call, lambda *arguments, call=call: self.heard.append((call, *arguments)))

    def faults(self):
        return [Condition("uplink_failed")]


def test_a_new_follower_is_one_line_and_one_that_raises_stops_no_other(tmp_path, monkeypatch, caplog):
    listener, move = Listener(), Move(60, 70, Case("two", 0), [(0, Second())], [Remark(0, "note", "hers")])
    with closing(Store(tmp_path, Settings().store)) as store:
        monkeypatch.setattr(followers, "FOLLOWERS", (Broken, lambda _: listener, lambda _: store))
        everyone = followers.Followers(Wiring(Settings(), str(tmp_path), print))
        for _ in range(2):
            everyone.publish(State())
        everyone.split_case(move)
        everyone.add_entry(move.entries[0])
        assert everyone.faults() == [Condition("uplink_failed")]
        everyone.close(asked=False)
    assert listener.heard == [
        *[("publish", State())] * 2,
        ("close_case", 60),
        ("open_case", move.case),
        ("add_second", 0, Second()),
        *[("add_entry", move.entries[0])] * 2,
        ("close",),
    ]
    assert caplog.text.count("Broken.publish failed") == 1
