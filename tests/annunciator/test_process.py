"""The real process and the real client. A stand-in `aplay` on the PATH notes what it is given."""

import signal
import socket
import subprocess
import sys
from contextlib import closing

import pytest

from ctg_edge.annunciator.channel import DatagramChannel, Goodbye, Output, Status, address_of, ask_status, is_bound
from ctg_edge.annunciator.client import MANAGED_VARIABLE, Annunciator
from ctg_edge.annunciator.signals import BURSTS, SELF_TEST
from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.settings import AnnunciatorSettings
from tests.annunciator.card import until

SETTINGS = AnnunciatorSettings(gpio_chip="/no/such/chip")
RUNTIME = """
import pathlib, sys, time
from ctg_edge.annunciator.client import Annunciator, AnnunciatorSettings
annunciator = Annunciator(AnnunciatorSettings(gpio_chip="/no/such/chip"), pathlib.Path(sys.argv[1]))
annunciator.start()
while not annunciator.notices:
    annunciator.announce(None, None)
    time.sleep(0.05)
print("heard", flush=True)
time.sleep(600)
"""


@pytest.fixture
def data_dir(tmp_path):
    """Far too long for a socket's path, and never made."""
    folder = tmp_path / ("long" * 50) / ("path" * 50)
    yield folder
    with closing(DatagramChannel()) as channel:
        until(lambda: not is_bound(address_of(folder)), lambda: channel.send(Goodbye(), address_of(folder)))
    assert not folder.parent.exists()


@pytest.fixture
def client(card, data_dir):
    with closing(Annunciator(SETTINGS, data_dir)) as annunciator:
        yield annunciator


def kill_a_runtime(data_dir):
    with subprocess.Popen(
        [sys.executable, "-c", RUNTIME, data_dir], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as runtime:
        runtime.stdout.readline()
        runtime.kill()
        runtime.communicate(timeout=60)  # This would hang if the annunciator held either pipe.


def test_it_tests_itself_sounds_an_alarm_and_stops_with_the_runtime(client, card, data_dir):
    client.start()
    until(lambda: card.played(SELF_TEST))
    until(
        lambda: card.played(BURSTS[Priority.MEDIUM]) and client.notices,
        lambda: client.announce(Priority.MEDIUM, Priority.MEDIUM),
    )
    assert (client.notices, client.problem) == (("No GPIO",), None)
    client.close()
    client.close()
    assert not is_bound(address_of(data_dir))
    assert not client.announce(None, None)


def test_no_sound_card_is_a_notice(client, card):
    card.unplug()
    client.start()
    until(lambda: len(client.notices) == 2, lambda: client.announce(None, None))
    assert (client.notices, client.problem) == (("No sound card", "No GPIO"), None)


def test_a_sound_card_that_fails_is_a_problem_until_it_is_back(client, card, data_dir):
    client.start()
    until(
        lambda: (status := ask_status(address_of(data_dir))) and status.sound.worked,
        lambda: client.announce(None, None),
    )
    card.unplug()
    until(lambda: client.problem, lambda: client.announce(Priority.HIGH, Priority.HIGH))
    until(lambda: client.problem == "The sound has failed: No such device", lambda: client.announce(None, None))
    card.plug_in()
    until(lambda: not client.problem, lambda: client.announce(Priority.MEDIUM, Priority.MEDIUM))


def test_a_player_that_hangs_in_a_medium_alarm_is_a_problem(client, card):
    medium = (Priority.MEDIUM, Priority.MEDIUM, 50)
    client.start()
    until(lambda: card.played(BURSTS[Priority.MEDIUM], 50), lambda: client.announce(*medium))
    until(lambda: client._has_sound, lambda: client.announce(*medium))
    card.hang()
    until(lambda: client.problem, lambda: client.announce(*medium))
    assert client.problem == "The sound has failed: the sound card does not take samples"


def test_a_card_that_hangs_from_the_start_is_a_problem_and_not_just_absent(client):
    client._take(Status(sound=Output(False, "hangs", hung=True)), 0)
    assert (client.notices, client.problem) == ((), "The sound has failed: hangs")


def test_a_stalled_process_is_a_problem_and_a_dead_one_is_replaced(client):
    client.start()
    until(lambda: client.notices, lambda: client.announce(None, None))
    client._child.send_signal(signal.SIGSTOP)
    until(lambda: client.problem, lambda: client.announce(None, None))
    assert "does not answer" in client.problem
    client._child.kill()
    until(lambda: not client.problem, lambda: client.announce(None, None))


def test_it_alarms_for_a_killed_runtime_and_the_next_takes_it_over(client, card, data_dir):
    kill_a_runtime(data_dir)
    until(lambda: card.played(BURSTS[Priority.HIGH]))
    client.start()
    until(
        lambda: (status := ask_status(address_of(data_dir))) and not status.audible,
        lambda: client.announce(None, None),
    )
    assert client._child is None
    client.close()
    until(lambda: not is_bound(address_of(data_dir)))


def test_with_no_output_it_leaves_with_a_killed_runtime(card, data_dir):
    card.unplug()
    kill_a_runtime(data_dir)
    until(lambda: not is_bound(address_of(data_dir)))  # Well before the three minutes that it would otherwise stay.


def test_as_a_service_it_needs_no_runtime_and_no_good_settings(card, data_dir, tmp_path, monkeypatch):
    (tmp_path / "bad.toml").write_text("[annunciator]\nvolume_percent = 0\n")
    command = [
        sys.executable,
        "-m",
        "ctg_edge",
        "annunciator",
        "--data-dir",
        data_dir,
        "--config",
        tmp_path / "bad.toml",
    ]
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("")
        manager.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", "@" + manager.getsockname()[1:].decode())
        with subprocess.Popen([*command, "--wait", "0"], stderr=subprocess.PIPE, text=True) as service:
            try:
                assert [manager.recv(99), manager.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
                until(lambda: card.played(BURSTS[Priority.HIGH]))
                with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as stray:
                    stray.bind("")
                    stray.sendto(b'\xff{"type": "Heartbeat"', address_of(data_dir))
                assert ask_status(address_of(data_dir)).runtime_quiet
                with open(f"/proc/{service.pid}/maps") as maps:  # noqa: PTH123
                    assert not any(name in line for line in maps for name in ("numpy", "numba", "onnxruntime"))
                second = subprocess.run(command, capture_output=True, text=True, timeout=60)
            finally:
                service.terminate()
            said = service.communicate()[1]
    assert service.returncode == 0
    assert all(text in said for text in ("line 2", "No GPIO", "The runtime is quiet"))
    assert (second.returncode, "running already" in second.stderr) == (2, True)


def test_the_client_leaves_the_starting_to_a_service_manager(data_dir, monkeypatch):
    monkeypatch.setenv(MANAGED_VARIABLE, "1")
    with closing(Annunciator(SETTINGS, data_dir)) as client:
        client.start()
        client.announce(None, None)
        assert client._spawner is None
