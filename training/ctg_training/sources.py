"""Where the public recordings are served, and the checksum of each file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from ctg_training.download import DownloadError, Remote, Server

CHECKSUMS = "SHA256SUMS.txt"
FHRMA_FILES = Path(__file__).with_name("fhrma.tsv")
"""A line a file: the checksum of its samples, its place here, and its place upstream."""
_FHRMA_START_TIME_BYTES = 4
_MOST_LIST_BYTES = 10**7
_LINE = re.compile(r"([0-9a-f]{64}) [ *]?([^\0-\x1f\\]+)")


@dataclass(frozen=True)
class Source:
    url: str
    remotes: Callable[[str, Path], list[Remote]]
    """Given the address, and the data root."""
    notice: str


def _ctu_uhb(url: str, root: Path) -> list[Remote]:
    address = f"{url}/{CHECKSUMS}"
    remotes = {}
    for number, line in enumerate(Server().read(address, _MOST_LIST_BYTES).decode(errors="replace").splitlines(), 1):
        if not line.strip():
            continue
        entry = _LINE.fullmatch(line)
        if not entry or (name := PurePosixPath(entry[2])).is_absolute() or ".." in name.parts or not name.name:
            raise DownloadError(f"{address}: line {number} is not a checksum and a file within the folder")
        remotes[name] = Remote(f"{url}/{quote(str(name))}", root / "ctu-uhb" / name, entry[1])
    if not remotes:
        raise DownloadError(f"{address}: it lists no files")
    return list(remotes.values())


def _fhrma(url: str, root: Path) -> list[Remote]:
    rows = (line.split("\t") for line in FHRMA_FILES.read_text().splitlines())
    return [
        Remote(f"{url}/{quote(there)}", root / here, sha256, _FHRMA_START_TIME_BYTES) for sha256, here, there in rows
    ]


SOURCES = {
    "ctu-uhb": Source(
        "https://physionet.org/files/ctu-uhb-ctgdb/1.0.0",
        _ctu_uhb,
        "Cite Chudáček et al., BMC Pregnancy and Childbirth 14:16, 2014, and PhysioNet. Check PhysioNet's terms "
        "before any commercial use.",
    ),
    "fhrma": Source(
        "https://raw.githubusercontent.com/utsb-fmm/FHRMA/b0dbc403e113f98de0b37cb3cd375cc56681b6b0",
        _fhrma,
        "GPL-3.0; cite Boudet, Houzé de l'Aulnoit et al., SoftwareX 11:100428, 2020. These are the signals alone: "
        "docs/training.md says where the experts' labels are.",
    ),
}
