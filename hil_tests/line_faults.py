"""Faults of the monitor and its cable."""

import subprocess
import sys
import time
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from ctg_edge.domain.trace import SILENT, Channel, Second, Source, mean_rate
from ctg_edge.link import messages
from ctg_edge.link.protocols import PROTOCOLS
from hil_tests.fault import Bench, Fate, Fault
from hil_tests.uart import misread

Share = Annotated[float, Meta(ge=0, le=1)]
Carried = tuple[bytes, Fate]

_FRAMING_BYTES = b"\x10\x10\x02\x03C"
_SATURATION_PERCENT = 98
_PIECE_PAUSE_S = 0.001
_HOLD_PORT = "import serial, sys; port = serial.Serial(sys.argv[1], exclusive=True); print(flush=True); input()"


class RealTime(Fault):
    """No fault: a stretch at the monitor's own pace, in which to listen for a sound."""

    real_time = True


class BitErrors(Fault):
    share: Share = 0.1

    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        if bench.rng.random() >= self.share:
            return data, Fate.MUST_KEEP
        flips = sum(1 << bit for bit in bench.rng.sample(range(8 * len(data)), bench.rng.randint(1, 3)))
        return (int.from_bytes(data) ^ flips).to_bytes(len(data)), Fate.MUST_LOSE


class Noise(Fault):
    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        alphabet = _FRAMING_BYTES + bench.rng.randbytes(len(_FRAMING_BYTES))
        return bytes(bench.rng.choices(alphabet, k=bench.rng.randrange(40))) + data, Fate.MUST_KEEP


class CutFrames(Fault):
    share: Share = 0.1

    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        if bench.rng.random() >= self.share:
            return data, Fate.MUST_KEEP
        kept = bench.rng.randrange(1, len(data))
        # By chance, the bytes that follow can be the very ones that were cut from the CRC.
        return data[:kept], Fate.MUST_LOSE if kept < len(data) - 2 else Fate.MAY_LOSE


class SplitFrames(Fault):
    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        while (size := bench.rng.randint(1, 20)) < len(data):
            bench.monitor.write(data[:size])
            time.sleep(_PIECE_PAUSE_S)
            data = data[size:]
        return data, Fate.MUST_KEEP


class Bursts(Fault):
    """An adapter that holds bytes back."""

    seconds: Annotated[int, Meta(ge=2)] = 2
    real_time = blocks = True

    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        bench.held += data
        if bench.monitor.sent_s % self.seconds == 0:
            self.end(bench)
        return b"", Fate.MUST_KEEP

    def end(self, bench: Bench) -> None:
        bench.monitor.write(bytes(bench.held))
        bench.held.clear()


class TransducerOff(Fault):
    harmless = True

    def alter(self, second: Second) -> Second:
        absent = Channel(source=Source.NONE)
        return replace(second, fhr1=absent, fhr2=absent)


class PulseByOximeter(Fault):
    """The mother's rate comes only with her oxygen saturation, as from a Corometrics 250cx."""

    every_s: Annotated[int, Meta(ge=1)] = 15
    hides_mother = harmless = True

    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        data = bench.codec.encode(replace(second, mhr=SILENT))
        if bench.monitor.sent_s % self.every_s == 0 and (pulse_bpm := mean_rate(second.mhr.bpm)):
            data += bench.codec.encode(messages.Saturation(_SATURATION_PERCENT, round(pulse_bpm)))
        return data, Fate.MUST_KEEP


class MotherOnSecondChannel(Fault):
    """The second fetal channel carries her rate, and is marked as maternal ECG."""

    hides_mother = harmless = True

    def alter(self, second: Second) -> Second:
        return replace(second, fhr2=replace(second.mhr, source=Source.MATERNAL_ECG), mhr=SILENT)


class Silence(Fault):
    """The cable is cut, both ways."""

    real_time = blocks = True

    def begin(self, bench: Bench) -> None:
        bench.cable.deaf = True

    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        return b"", Fate.MUST_LOSE

    def end(self, bench: Bench) -> None:
        bench.cable.deaf = False


class WrongBaud(Silence):
    baud: Annotated[int, Meta(gt=0)] = 2400

    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        return misread(data, self.baud, bench.cable.baud), Fate.MUST_LOSE


class WrongProtocol(Silence):
    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        other = next(codec for codec in PROTOCOLS.values() if codec is not bench.codec)
        return other.encode(second), Fate.MUST_LOSE


class MonitorRestart(Silence):
    """It comes back with auto-send off. With a `code` it first reports that fault."""

    code: str = ""

    def begin(self, bench: Bench) -> None:
        super().begin(bench)
        if self.code:
            bench.monitor.write(bench.codec.encode(Second())[:20])
            bench.monitor.send(messages.Fault(self.code))

    def end(self, bench: Bench) -> None:
        super().end(bench)
        bench.monitor.restart()


class Unplug(Silence):
    """The port vanishes, and comes back under another name."""

    needs_control = True

    def begin(self, bench: Bench) -> None:
        bench.cable.unplug()

    def end(self, bench: Bench) -> None:
        bench.cable.plug()
        bench.cable.appear()


class PortTaken(Silence):
    """The adapter is plugged in again, and another program locks it first."""

    needs_control = True

    def begin(self, bench: Bench) -> None:
        bench.cable.unplug()
        bench.cable.plug()
        holder = _start(bench, sys.executable, "-c", _HOLD_PORT, bench.cable.path)
        assert holder.stdout
        holder.stdout.readline()
        bench.cable.appear()

    def end(self, bench: Bench) -> None:
        bench.undo.close()


class SecondReader(Fault):
    """A program that ignores locks reads the port too. A real port would refuse it, unless it were root's."""

    real_time = blocks = needs_control = True

    def begin(self, bench: Bench) -> None:
        _start(bench, "cat", bench.cable.path)

    def carry(self, bench: Bench, second: Second, data: bytes) -> Carried:
        return data, Fate.MAY_LOSE

    def end(self, bench: Bench) -> None:
        bench.undo.close()


def _start(bench: Bench, *command: str) -> subprocess.Popen[bytes]:
    process = bench.undo.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
    bench.undo.callback(process.kill)
    return process


LineFault = (
    RealTime
    | BitErrors
    | Noise
    | CutFrames
    | SplitFrames
    | Bursts
    | TransducerOff
    | PulseByOximeter
    | MotherOnSecondChannel
    | Silence
    | WrongBaud
    | WrongProtocol
    | MonitorRestart
    | Unplug
    | PortTaken
    | SecondReader
)
