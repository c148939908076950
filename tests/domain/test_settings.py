import json

import msgspec
import pytest

from ctg_edge.domain.settings import Settings, WardSettings, without_secrets


def test_no_token_pin_or_password_is_left():
    table = msgspec.to_builtins(Settings())
    secrets = [(name, key) for name in table for key in table[name] if key.endswith(("token", "pin", "password"))]
    assert len(secrets) >= 2
    for name, key in secrets:
        table[name][key] = "73914628"
    table["box"]["bed"] = "Room 3"
    kept = without_secrets(msgspec.convert(table, Settings))
    assert "73914628" not in json.dumps(kept)
    assert (kept["box"]["bed"], kept["screen"]["paper"]) == ("Room 3", "european")


@pytest.mark.parametrize(
    ("broker", "kept"),
    [
        ("mqtts://room3:p@ss/word@ward.example:8883", "mqtts://ward.example:8883"),
        ("room3:password@ward.example", "ward.example"),
        ("mqtt://ward.example:1883", "mqtt://ward.example:1883"),
    ],
)
def test_a_login_in_the_brokers_address_is_left_out(broker, kept):
    assert without_secrets(Settings(ward=WardSettings(broker=broker)))["ward"]["broker"] == kept
