"""A card, and the emulated computer that boots it."""

import json
import os
import re
import socket
import subprocess
import time
from pathlib import Path
from typing import Any

CARD_BYTES = 4 << 30
BOOT_OFFSET = "4M"
PATIENCE_S = 1500
"""In the host's time, which on a busy machine is many times the guest's."""


class Card:
    def __init__(self, image: Path, folder: Path) -> None:
        self.folder, self.path = folder, folder / "card.img"
        subprocess.run(["zstd", "-qd", image, "-o", self.path], check=True)
        os.truncate(self.path, CARD_BYTES)
        self._mcopy("::vmlinuz", "::initrd.img", "::cmdline.txt", "::ctg-edge.toml", folder)

    def put(self, *files: Path) -> None:
        """Copy onto the boot partition, as an installer's PC would."""
        self._mcopy(*files, "::")

    def _mcopy(self, *arguments: str | Path) -> None:
        subprocess.run(["mcopy", "-o", "-i", f"{self.path}@@{BOOT_OFFSET}", *arguments], check=True)


class Machine:
    """The image's own kernel, initramfs and command line on QEMU's generic arm64 board, with no network.

    The image has no login, so the command line asks systemd for its debug shell on the board's UART. The guest's
    clock counts instructions, a thousand million a second, so that a slow host trips none of its watchdogs.
    """

    def __init__(self, card: Card, serial_port: str, name: str) -> None:
        folder = card.folder
        self.sound = folder / f"{name}.wav"
        self._log = (folder / f"{name}.log").open("wb", buffering=0)
        self._shell, shell_end = socket.socketpair()
        self._control, control_end = socket.socketpair()
        # With no GPU, the compositor has to draw in software.
        extra = "systemd.debug_shell=ttyAMA0 systemd.setenv=WLR_RENDERER=pixman"
        options = f"""
            -nodefaults -nic none -display none -no-reboot -machine virt -cpu cortex-a72 -m 2G -icount shift=0
            -kernel vmlinuz -initrd initrd.img -drive file=card.img,format=raw,if=virtio
            -chardev socket,id=shell,fd={shell_end.fileno()} -serial chardev:shell
            -chardev socket,id=control,fd={control_end.fileno()} -mon control
            -device i6300esb -device virtio-rng-pci -device virtio-gpu-pci,xres=800,yres=480
            -device qemu-xhci -device usb-kbd
            -chardev serial,id=cable,path={serial_port} -device usb-serial,chardev=cable
            -audiodev wav,id=speaker,path={self.sound.name},out.frequency=48000 -device usb-audio,audiodev=speaker
        """
        command_line = f"{(folder / 'cmdline.txt').read_text().strip()} {extra}"
        with shell_end, control_end:
            self._qemu = subprocess.Popen(
                ["qemu-system-aarch64", *options.split(), "-append", command_line],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                pass_fds=(shell_end.fileno(), control_end.fileno()),
            )
        self._shell.settimeout(PATIENCE_S)

    def log_in(self) -> None:
        self._read_until(rb"# $")
        self._shell.sendall(b"stty -echo -opost -icanon; PS1=; export SYSTEMD_PAGER= SYSTEMD_COLORS=0\n")
        self.run("true")

    def run(self, command: str) -> str:
        """Everything that the command prints."""
        self._shell.sendall(f"echo {{{{''{{; ({command}) 2>&1 </dev/null | cat; echo }}}}''}}\n".encode())
        return self._read_until(rb"(?s)\{\{\{\r?\n(.*)\}\}\}\r?\n")[1].decode(errors="replace").strip()

    def request(self, path: str, body: dict[str, str] | None = None) -> Any:
        """The runtime's JSON answer, or None. The guest asks, since nothing listens beyond its loopback."""
        text = json.dumps(body) if body else ""
        lines = f"{'POST' if body else 'GET'} {path} HTTP/1.0", "Host: 127.0.0.1:8350", "Content-Type: application/json"
        message = r"\r\n".join((*lines, f"Content-Length: {len(text)}", "", text))
        answer = self.run(f"""bash -c 'exec 3<>/dev/tcp/127.0.0.1/8350 && printf %b "$0" >&3 && cat <&3' '{message}'""")
        return json.loads(answer.partition("\r\n\r\n")[2]) if " 200 OK" in answer[:20] else None

    def control(self, command: str) -> None:
        """A command for QEMU itself."""
        self._control.sendall(f"{command}\n".encode())
        time.sleep(1)

    def cut_power(self) -> None:
        self._qemu.kill()
        self._qemu.wait()
        for end in (self._shell, self._control, self._log):
            end.close()

    def _read_until(self, pattern: bytes) -> re.Match[bytes]:
        heard = b""
        while not (match := re.search(pattern, heard)):
            time.sleep(0.05)
            if not (data := self._shell.recv(1 << 20)):
                raise ConnectionError(f"the machine has stopped: see {self._log.name}")
            self._log.write(data)
            heard += data
        return match
