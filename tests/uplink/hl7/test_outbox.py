from ctg_edge.uplink.health import Health
from ctg_edge.uplink.hl7 import outbox as module
from ctg_edge.uplink.hl7.outbox import Outbox


def drain(outbox):
    taken = []
    while first := outbox.first():
        taken.append(first[1])
        outbox.remove(first[0])
    return taken


def test_messages_keep_their_order_over_restarts(tmp_path):
    for number in range(12):
        Outbox(tmp_path, Health("")).add(b"%d" % number)
    assert drain(Outbox(tmp_path, Health(""))) == [b"%d" % number for number in range(12)]
    assert not len(Outbox(tmp_path, Health("")))


def test_beyond_the_limit_the_oldest_go_and_that_is_reported(tmp_path):
    health = Health("")
    outbox = Outbox(tmp_path, health, most=3)
    for message in (b"1", b"2", b"3"):
        outbox.add(message)
    under_way, _ = outbox.first()
    assert health.problem is None
    outbox.add(b"4")
    outbox.remove(under_way)
    assert "over 3 messages" in health.problem
    assert drain(Outbox(tmp_path, health)) == [b"2", b"3", b"4"]


def test_while_the_disk_fails_messages_wait_in_memory_and_are_saved_afterwards(tmp_path):
    (tmp_path / "outbox").write_text("a file where the folder should be")
    health = Health("")
    outbox = Outbox(tmp_path, health)
    outbox.add(b"1")
    assert drain(outbox) == [b"1"] and "cannot be saved" in health.problem
    outbox.add(b"2")
    (tmp_path / "outbox").unlink()
    outbox.save()
    assert drain(Outbox(tmp_path, health)) == [b"2"]


def test_only_so_many_rejected_messages_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "MOST_REJECTED", 2)
    outbox = Outbox(tmp_path, Health(""))
    for name in "abc":
        outbox.add(b"message")
        outbox.set_aside(outbox.first()[0], name, b"message")
    kept = {path.stem for path in outbox.rejected.iterdir()}
    assert len(kept) == 2 and "c" in kept and not len(outbox)
