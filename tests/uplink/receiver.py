"""python-hl7's MLLP server on loopback, in a process of its own so that it can be frozen and killed."""

import asyncio
import contextlib
import signal
import subprocess
import sys
from pathlib import Path

import hl7
from hl7.mllp import start_hl7_server

REFUSED_WORD = "refuse-me"


def values(message, code):
    """The OBX-5 of each row with that code."""
    return [str(row[5]) for row in message.segments("OBX") if str(row[3]).split("^")[0] == code]


def phase(message):
    return next(iter(values(message, "68481")), None)


class Receiver:
    def __init__(self, folder):
        self._log = folder / "received"
        self._log.touch()
        self.port = 0
        self.start()

    def start(self):
        command = [sys.executable, "-P", __file__, str(self.port), self._log]  # -P: the folder `hl7` here is not it.
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE)
        self.port = int(self.process.stdout.readline())
        self.address = f"127.0.0.1:{self.port}"

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def close(self):
        self.process.kill()
        self.process.communicate()

    def messages(self):
        """Those that it has accepted, each once, in order of first arrival."""
        parsed = [hl7.parse(line.decode()) for line in self._log.read_bytes().split(b"\n")[:-1]]
        return list({message["MSH.10"]: message for message in parsed}.values())


async def _serve(port, log):
    async def answer(reader, writer):
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                message = await reader.readmessage()
                if not (refused := REFUSED_WORD in str(message)):
                    with log.open("ab") as file:
                        file.write(f"{message}\n".encode())
                writer.writemessage(message.create_ack("AR" if refused else "AA"))
                await writer.drain()

    server = await start_hl7_server(answer, "127.0.0.1", port, encoding="utf-8")
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(_serve(int(sys.argv[1]), Path(sys.argv[2])))
