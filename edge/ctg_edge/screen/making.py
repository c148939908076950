"""Makes a case's PDF or export in a process of its own, so that the loop never waits for the interpreter or memory."""

import asyncio
import contextlib
import io
import os
import sys
import tempfile
import zipfile
from asyncio.subprocess import DEVNULL, PIPE
from pathlib import Path
from typing import NamedTuple

from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.errors import InputError
from ctg_edge.screen.messages import RequestedSpan

TIMEOUT_S = 600
_LOWEST_PRIORITY = 19


class Form(NamedTuple):
    command: tuple[str, ...]
    media_type: str


FORMS = {
    "report.pdf": Form(("report",), "application/pdf"),
    "export.csv": Form(("export", "--format=csv"), "text/csv"),
    "export.edf": Form(("export", "--format=edf"), "application/octet-stream"),
    "export.zip": Form(("export", "--format=wfdb"), "application/zip"),
    "export.json": Form(("export", "--format=fhir"), "application/fhir+json"),
}
"""By the last part of the route. WFDB is two files, and so comes as a zip."""


class Wish(RequestedSpan):
    """What part of a case is wanted, and how."""

    anonymous: bool = False


class Made(NamedTuple):
    name: str
    content: bytes


class Maker:
    def __init__(self, settings: ScreenSettings, data_dir: Path) -> None:
        self._settings = settings
        self._data_dir = data_dir
        self._turn = asyncio.Lock()

    async def make(self, case_id: str, form: str, wish: Wish) -> Made:
        """Raises `InputError` with the cause."""
        async with self._turn:
            try:
                with tempfile.TemporaryDirectory(prefix="ctg-edge-") as folder:
                    await _run([*self._arguments(case_id, form, wish), f"--out={folder}"])
                    return await asyncio.to_thread(_collect, Path(folder))
            except OSError as error:
                raise InputError(error.strerror or f"it took more than {TIMEOUT_S} s") from None

    def _arguments(self, case_id: str, form: str, wish: Wish) -> list[str]:
        flags = {"data-dir": self._data_dir, "case": case_id, "language": self._settings.language}
        flags |= {"from-s": wish.from_s, "to-s": wish.to_s}
        flags |= {"paper": self._settings.paper, "cm-per-min": self._settings.cm_per_min}
        given = [f"--{name}={value}" for name, value in flags.items() if value is not None]
        return [*FORMS[form].command, *given, *["--anonymous"] * wish.anonymous]


async def _run(arguments: list[str]) -> None:
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "ctg_edge", *arguments, stdin=DEVNULL, stdout=DEVNULL, stderr=PIPE
    )
    try:
        # It would inherit the runtime's own standing with the scheduler and with the out-of-memory killer.
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, _LOWEST_PRIORITY)
            Path(f"/proc/{process.pid}/oom_score_adj").write_text("1000")
        _, errors = await asyncio.wait_for(process.communicate(), TIMEOUT_S)
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()
    if process.returncode:
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(last_line.removeprefix("ctg-edge: ") or f"it ended with status {process.returncode}")


def _collect(folder: Path) -> Made:
    first, *others = paths = sorted(folder.iterdir())
    if not others:
        return Made(first.name, first.read_bytes())
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            # A bare ZipInfo has a fixed date, as an anonymous export must.
            archive.writestr(zipfile.ZipInfo(path.name), path.read_bytes(), zipfile.ZIP_DEFLATED)
    return Made(f"{first.stem}.zip", packed.getvalue())
