import time

import pytest

RESTART = "systemctl restart ctg-edge-annunciator.service ctg-edge.service"


def wait_for_log(system, line, times=1):
    deadline = time.monotonic() + 120
    while system.log.count(line) < times:
        assert time.monotonic() < deadline
        time.sleep(0.05)


def releases(system):
    return sorted(path.name for path in (system.changes / "opt/ctg-edge/releases").iterdir())


def test_it_tests_then_switches_and_keeps_the_cases_and_one_old_release(installed):
    status, said = installed.run(f"ctg-edge-update {installed.release('2.0')}")
    assert (status, said) == (0, "Updated from 1.0 to 2.0")
    # The self-test saw the new release at the path of the one in use, and the next question saw the old one there.
    assert installed.log[:3] == ["self-test 2.0 ctg-edge", "case 1.0 ctg-edge", RESTART]
    assert installed.log[-1] == "running 2.0 ctg-edge"
    installed.run(f"ctg-edge-update {installed.release('3.0')}")
    assert (installed.in_use, releases(installed)) == ("3.0", ["2.0", "3.0"])
    assert installed.files()["var/lib/ctg-edge/cases/record"] == b"trace\n"


def test_it_waits_while_a_case_is_open(installed):
    (installed.shared / "open").touch()
    with installed.start(f"ctg-edge-update {installed.release('2.0')}") as update:
        try:
            wait_for_log(installed, "case 1.0 ctg-edge", times=3)
            assert (installed.in_use, RESTART in installed.log) == ("1.0", False)
        finally:
            (installed.shared / "open").unlink()
            update.communicate()
    assert (update.returncode, installed.in_use) == (0, "2.0")


def test_a_release_that_fails_its_self_test_is_never_switched_to(installed):
    status, said = installed.run(f"ctg-edge-update {installed.release('2.0', 'fails-self-test')}")
    assert (status, "failed its self-test" in said) == (1, True)
    assert (installed.in_use, releases(installed), RESTART in installed.log) == ("1.0", ["1.0"], False)


def test_a_release_that_does_not_start_is_rolled_back(installed):
    status, said = installed.run(f"ctg-edge-update {installed.release('2.0', 'fails-running')}")
    assert (status, "1.0 is back in use" in said) == (1, True)
    assert (installed.in_use, installed.log.count(RESTART)) == ("1.0", 2)


def test_an_update_killed_during_its_trial_is_undone_at_boot(installed):
    (installed.shared / "hold-running").touch()
    with installed.start(f"ctg-edge-update {installed.release('2.0')}") as update:
        try:
            wait_for_log(installed, "running 2.0 ctg-edge")
        finally:
            update.kill()
            update.communicate()
    assert installed.in_use == "2.0"
    assert installed.run("ctg-edge-update --recover")[0] == 0
    assert installed.in_use == "1.0"


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        ("truncate -s -100 /mnt/2.0.tar.gz", "checksum is wrong"),
        ("rm /mnt/2.0.tar.gz.sha256", "is not beside it"),
        ("rm /mnt/2.0.tar.gz", "no such file"),
        ("echo text >/mnt/2.0.tar.gz; sha256sum /mnt/2.0.tar.gz >/mnt/2.0.tar.gz.sha256", "cannot be unpacked"),
    ],
)
def test_a_damaged_bundle_is_refused(installed, damage, reason):
    status, said = installed.run(f"{damage}; ctg-edge-update {installed.release('2.0')}")
    assert (status, reason in said, installed.in_use, installed.log) == (1, True, "1.0", [])


def test_a_changed_file_or_another_python_is_refused(installed):
    installed.release("2.0")
    (installed.shared / "2.0/ctg-edge.toml").write_text("")
    assert "do not match their checksums" in installed.run(f"ctg-edge-update {installed.pack('2.0')}")[1]
    assert "is for Python 2.7" in installed.run(f"ctg-edge-update {installed.release('3.0', python='2.7')}")[1]
    assert installed.in_use == "1.0"


def test_with_a_key_on_the_box_only_its_signature_will_do(installed):
    bundle = installed.release("2.0")
    for name in ("site", "other"):
        installed.run(f"openssl ecparam -name prime256v1 -genkey -noout -out /mnt/{name}.key")
    installed.run("openssl ec -in /mnt/site.key -pubout -out /boot/firmware/ctg-edge-update.pem")
    sign = f"openssl dgst -sha256 -out {bundle}.sig -sign /mnt/%s.key {bundle}; "
    for signing in ("", sign % "other"):
        assert "is not signed" in installed.run(f"{signing}ctg-edge-update {bundle}")[1]
    assert installed.run(f"{sign % 'site'}ctg-edge-update {bundle}") == (0, "Updated from 1.0 to 2.0")


def test_a_bundle_on_the_boot_partition_is_tried_once(installed):
    def place(bundle):
        installed.run(f"for end in '' .sha256; do cp {bundle}$end /boot/firmware/ctg-edge-next.tar.gz$end; done")

    place(installed.release("2.0", "fails-running"))
    assert [installed.run("ctg-edge-update --boot-partition")[0] for _ in range(2)] == [1, 0]
    assert installed.log.count("self-test 2.0 ctg-edge") == 1
    place(installed.release("2.1"))
    installed.run("ctg-edge-update --boot-partition")
    assert installed.in_use == "2.1"


def test_a_bad_copy_can_be_copied_again_with_the_same_date(installed):
    bundle, placed = installed.release("2.0"), "/boot/firmware/ctg-edge-next.tar.gz"
    copy = f"cp -p {bundle} {placed}; cp -p {bundle}.sha256 {placed}.sha256"
    installed.run(f"{copy}; printf x | dd of={placed} conv=notrunc; touch -r {bundle} {placed}")
    assert "copy it again" in installed.run("ctg-edge-update --boot-partition")[1]
    installed.run(f"{copy}; ctg-edge-update --boot-partition")
    assert installed.in_use == "2.0"
