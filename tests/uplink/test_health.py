from ctg_edge.uplink.health import Health


def test_a_link_fails_after_10_s_whatever_its_causes_and_recovers_at_once():
    now = [0.0]
    health = Health("Link", lambda: now[0])
    health.expect("no answer")
    now[0] = 9.9
    health.fail("refused")
    health.expect("no answer")
    assert health.problem is None
    now[0] = 10
    assert health.problem == "Link: refused"
    health.recover()
    assert health.problem is None


def test_a_mishap_shows_at_once_and_for_5_minutes():
    now = [0.0]
    health = Health("Link", lambda: now[0])
    health.mishap("rejected")
    health.recover()
    now[0] = 299
    assert health.problem == "Link: rejected"
    now[0] = 300
    assert health.problem is None
