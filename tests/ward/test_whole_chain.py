"""From the monitor's serial line, through `ctg-edge run` and its uplink, to the ward and the hospital's record."""

import signal

from ctg_edge.store.reader import Reader
from tests.screen.bedside import Bedside
from tests.screen.client import until
from tests.uplink.receiver import Receiver, phase, values
from tests.uplink.room import second


def test_the_ward_and_the_record_follow_a_box_and_the_room_does_not_depend_on_them(broker, make_view, stack, tmp_path):
    receiver, view = stack(Receiver(tmp_path)), make_view()
    settings = (broker.folder / "beds" / "room-2.toml").read_text().replace("/boot/firmware", str(broker.folder))
    box = stack(Bedside(tmp_path, f'{settings}[hl7]\nreceiver = "{receiver.address}"\n'))
    box.start()

    def in_room():
        return {alarm["id"]: alarm["priority"] for alarm in box.state()["alarms"]}

    box.play([second(140)] * 180, then=second(140))
    until(lambda: view.summary()["Room 2"] == (True,))
    until(lambda: [values(each, "55283-6") for each in receiver.messages() if not phase(each)] == [["140"]] * 3)

    assert broker.settings("Room 2").ward.password not in str(
        Reader(tmp_path / "data").remarks(box.state()["case"]["id"])
    )

    box.signal(signal.SIGSTOP)  # Its uplink lives on, and must not speak for it.
    until(lambda: view.summary()["Room 2"] == (False, "bed_silent"))
    box.signal(signal.SIGCONT)

    broker.process.send_signal(signal.SIGSTOP)
    receiver.freeze()
    box.play([second(60, mhr=100)] * 100, then=second(60, mhr=100))
    assert "bradycardia" in in_room()
    until(lambda: in_room().get("uplink_failed") == "low")
    broker.process.send_signal(signal.SIGCONT)
    receiver.thaw()
    until(lambda: "bradycardia" in view.summary()["Room 2"])
    until(lambda: any(phase(each) == "start" and "bradycardia" in str(each) for each in receiver.messages()))

    box.signal(signal.SIGKILL)
    until(lambda: view.summary()["Room 2"] == (False, "bed_silent"))
    assert view.bed("Room 2")["last_alarms"][0]["id"] == "bradycardia"
