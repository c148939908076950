"""The rig itself, through its command: it fails when it should, and it reaches a box over a cable."""

import shutil
import subprocess
from contextlib import closing
from xml.etree import ElementTree

import pytest

from hil_tests.__main__ import main
from hil_tests.box import wait_for
from hil_tests.process import OwnBox
from hil_tests.scenario import SCENARIOS
from hil_tests.suite import warm_kernels

SILENCED = """
[[fault]]
kind = "broken_function"
function = "ctg_edge.pipeline:find_patterns"
quietly = true
lasts_s = 2399
"""


def verdicts(folder):
    cases = ElementTree.parse(folder / "junit.xml").iter("testcase")
    return {
        case.get("name"): next((f"{tag.tag}: {tag.get('message')}" for tag in case[:-1]), "passed") for case in cases
    }


def test_a_broken_alarm_and_a_late_one_fail_scenarios_that_otherwise_pass(tmp_path):
    (tmp_path / "broken.toml").write_text((SCENARIOS / "prolonged_deceleration.toml").read_text() + SILENCED)
    late = 'settings = "alarms.delays_s.low_rate = 290"\n' + (SCENARIOS / "low_rate.toml").read_text()
    (tmp_path / "late.toml").write_text(late.replace("A rate that", "<script>"))

    assert main([str(tmp_path), "--out", str(tmp_path)]) == 1

    found = verdicts(tmp_path)
    assert "failure: prolonged_deceleration (medium) 175 to 210 s after 1200 s: it never came" in found["broken"]
    assert found["late"].startswith("failure: low_rate") and found["late"].endswith("s late")
    page = (tmp_path / "report.html").read_text()
    assert "2 failed" in page and page.count('class="strip"') == 2 and "Box: risk model" in page
    assert "<script>" not in page


@pytest.mark.skipif(not shutil.which("socat"), reason="needs socat")
def test_a_box_at_the_far_end_of_a_socat_pair(tmp_path):
    warm_kernels()
    near, far = tmp_path / "near", tmp_path / "far"
    with (
        subprocess.Popen(["socat", f"pty,rawer,link={near}", f"pty,rawer,link={far}"]) as socat,
        closing(OwnBox(tmp_path, str(far), "series50")) as box,
    ):
        try:
            wait_for("socat", lambda: near.exists() and far.exists())
            box.start()
            names = ["wrong_protocol", "dirty_line", "killed", "coro115"]
            assert main([*names, "--port", str(near), "--device", box.url, "--out", str(tmp_path)]) == 0
        finally:
            socat.kill()
    assert verdicts(tmp_path) == {
        "wrong_protocol": "passed",
        "dirty_line": "passed",
        "killed": "skipped: It needs control of the runtime's process",
        "coro115": "skipped: The box is not set to coro115",
    }
