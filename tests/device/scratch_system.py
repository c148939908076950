"""A throwaway copy of this machine, in which the real installer and updater run as root.

It is an overlay on / in its own mount, process and network namespaces, so nothing reaches the machine itself.
The application is a stand-in that answers the updater's questions from files in /mnt, and so is a running systemd.
"""

import hashlib
import shutil
import subprocess
from pathlib import Path

DEVICE = Path(__file__).parents[2] / "device"
CMDLINE = "console=tty1 root=/dev/mmcblk0p2 rootwait\n"
_APPLICATION = """#!/bin/sh
echo "$3 $(cat /opt/ctg-edge/current/VERSION) $(id -un)" >>/mnt/log
case $3 in
    case) [ ! -e /mnt/open ] || exit 10 ;;
    *) while [ -e "/mnt/hold-$3" ]; do sleep 0.1; done; [ ! -e "/opt/ctg-edge/current/fails-$3" ] ;;
esac
"""
_STAND_INS = {
    "dpkg": "cat /mnt/architecture",
    "udevadm": "true",
    "systemctl": 'case $2 in *able) exec /bin/systemctl --root=/ "$@" ;; esac; echo "systemctl $*" >>/mnt/log',
}


class ScratchSystem:
    def __init__(self, folder):
        self.folder, self.changes, self.shared = folder, folder / "upper", folder / "shared"
        for name in ("upper/usr/local/sbin", "upper/boot/firmware", "work", "root", "shared"):
            (folder / name).mkdir(parents=True)
        for name, script in _STAND_INS.items():
            _write_script(self.changes / "usr/local/sbin" / name, f"#!/bin/sh\n{script}\n")
        for path in (self.changes, *self.changes.rglob("*"), self.shared):
            path.chmod(0o755)
        (self.changes / "boot/firmware/cmdline.txt").write_text(CMDLINE)
        (self.shared / "architecture").write_text("arm64\n")
        (self.shared / "log").touch()
        (self.shared / "log").chmod(0o666)

    def start(self, command):
        enter = (
            'mount -t overlay overlay -o lowerdir=/,upperdir=upper,workdir=work,index=off root && exec "$0" "$PWD/root"'
            ' "$PWD/shared:/mnt" -- env CTG_EDGE_UPDATE_POLL_S=0.1 bash -c "mkdir -p /run/systemd/system; $1"'
        )
        namespaces = ["unshare", "--mount", "--pid", "--net", "--fork", "--kill-child"]
        return subprocess.Popen(
            [*namespaces, "sh", "-c", enter, DEVICE / "image/enter.sh", command],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, command):
        """Its exit status, and all that it printed."""
        with self.start(command) as process:
            said = process.communicate()[0]
        return process.returncode, said.strip()

    def release(self, version, *marks, python=None):
        """Lays out /mnt/VERSION, and packs it as /mnt/VERSION.tar.gz."""
        folder = self.shared / version
        shutil.copytree(DEVICE / "release", folder)
        shutil.copytree(DEVICE / "system", folder / "system", symlinks=True)
        shutil.copy(DEVICE / "ctg-edge.toml", folder)
        _write_script(folder / "bin/python", _APPLICATION)
        python = python or self.run("python3 -V")[1].split()[1].rpartition(".")[0]
        for name, text in {"VERSION": version, "PYTHON": python, **dict.fromkeys(marks, "")}.items():
            (folder / name).write_text(f"{text}\n")
        sums = [f"{_sha256(file)}  ./{file.relative_to(folder)}\n" for file in folder.rglob("*") if file.is_file()]
        (folder / "SHA256SUMS").write_text("".join(sums))
        return self.pack(version)

    def pack(self, version):
        bundle = Path(shutil.make_archive(self.shared / version, "gztar", self.shared, version))
        Path(f"{bundle}.sha256").write_text(f"{_sha256(bundle)}  {bundle.name}\n")
        return f"/mnt/{bundle.name}"

    @property
    def in_use(self):
        return (self.changes / "opt/ctg-edge/current/VERSION").read_text().strip()

    @property
    def log(self):
        return (self.shared / "log").read_text().splitlines()

    def files(self, under=""):
        """What has been added to the machine or changed on it."""
        return {
            str(path.relative_to(self.changes)): str(path.readlink()) if path.is_symlink() else path.read_bytes()
            for path in (self.changes / under).rglob("*")
            if path.is_symlink() or path.is_file()
        }


def _write_script(path, text):
    path.write_text(text)
    path.chmod(0o755)


def _sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()
