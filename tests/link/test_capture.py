from pathlib import Path

import pytest

from ctg_edge.errors import InputError
from ctg_edge.link.capture import Capture, captured_line, read_capture
from ctg_edge.link.protocols import PROTOCOLS
from tests.link.bench import linked, playing, ramp, receive, samples

HEADING = "# ctg-edge capture series50 1200\n"


def test_runs_are_appended_with_their_timing(tmp_path):
    path = tmp_path / "line.cap"
    path.write_text(f"{HEADING}0.000 > 47\n1.000 < 0102\n3.500 < 03\n4.5 < 0")
    capture = Capture(path, "series50", 1200)
    capture.add("<", b"\xff")
    capture.close()
    assert captured_line(path) == ("series50", 1200)
    assert list(read_capture(path)) == [(0, b"\1\2"), (2.5, b"\3"), (0, b"\xff")]


@pytest.mark.parametrize("line", ["nan < 01", "1 ? 01", "1 < xy", "words"])
def test_a_damaged_line_is_named(tmp_path, line):
    (tmp_path / "line.cap").write_text(f"{HEADING}{line}\n2 < 01\n")
    with pytest.raises(InputError, match=r"line\.cap: line 2"):
        list(read_capture(tmp_path / "line.cap"))


def test_a_file_that_cannot_be_made_is_refused_at_the_start(tmp_path):
    with pytest.raises(InputError, match="cannot write the capture"):
        Capture(tmp_path / "absent" / "line.cap", "series50", 1200)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_stops_the_capture_and_not_the_link(caplog):
    with playing(ramp(500)) as monitor, linked(monitor.line.path, Path("/dev/full")) as link:
        assert samples(receive(link, 500)) == samples(ramp(500))
    assert "No space left" in caplog.text


def test_the_capture_of_a_search_names_what_was_found(tmp_path):
    path = tmp_path / "line.cap"
    with playing(ramp(20), protocol="coro115") as monitor, linked(monitor.line.path, path, protocol="auto") as link:
        receive(link, 20)
    decoder = PROTOCOLS[captured_line(path)[0]].decoder()
    assert samples(decoder.feed(b"".join(data for _, data in read_capture(path)))) == samples(ramp(20))
