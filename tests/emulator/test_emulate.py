"""`ctg-edge emulate` as a process."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from ctg_edge.cli import main
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.recordings import read_recording
from tests.link.bench import PATIENCE_S, linked, playing, ramp, receive, samples


@contextmanager
def emulating(*arguments):
    command = [sys.executable, "-m", "ctg_edge", "emulate", *map(str, arguments), "--speed", "inf"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
            assert process.wait(PATIENCE_S) == 0
        finally:
            process.kill()


def test_a_story_is_labelled_synthetic_and_played_to_its_last_second():
    with emulating("twins", "--seed", 3) as port, linked(port) as link:
        messages = receive(link, 5400)
    assert messages[0].model == "SYNTH"
    assert samples(messages) == samples(synthetic_labour("twins", 3).seconds())


def test_a_real_recording_is_not_labelled_synthetic(data):
    recording = read_recording(data / "ctu-uhb/1001")
    with emulating(data / "ctu-uhb/1001") as port, linked(port) as link:
        messages = receive(link, recording.duration_s)
    assert messages[0].model == "REPLAY"
    assert samples(messages) == samples(recording.seconds())


@pytest.mark.parametrize("protocol", ["series50", "coro115"])
def test_a_capture_replays_as_the_same_messages(tmp_path, protocol):
    capture = tmp_path / "line.cap"
    with (
        playing(ramp(300), protocol=protocol) as monitor,
        linked(monitor.line.path, capture, protocol=protocol) as link,
    ):
        live = receive(link, 300)
    with emulating(capture) as port, linked(port, protocol=protocol) as link:
        assert receive(link, 300) == live


def test_bad_input_exits_2_with_the_cause(tmp_path, capsys):
    assert main(["emulate", str(tmp_path / "absent.csv")]) == 2
    assert "absent.csv" in capsys.readouterr().err
    assert main(["emulate", "normal", "--port", str(tmp_path / "tty")]) == 2
    assert "No such port" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        main(["emulate", "normal", "--speed", "0"])


def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    command = [sys.executable, "-m", "ctg_edge", "emulate", tmp_path / "pipe"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S, check=False)
    assert done.returncode == 2
    assert "pipe: not a regular file" in done.stderr


def test_a_file_that_says_it_is_synthetic_keeps_the_label(tmp_path):
    (tmp_path / "made.hea").write_text("made 1 4 4\nmade.dat 16 1 16 0 0 0 0 FHR\n# synthetic: yes\n")
    (tmp_path / "made.dat").write_bytes(b"\x8c\0" * 4)
    with emulating(tmp_path / "made") as port, linked(port) as link:
        assert receive(link, 1)[0].model == "SYNTH"
