"""The volume as chosen on the screen: never under the site's floor, and kept over a restart."""

import contextlib
import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgspec

from ctg_edge.domain.settings import AnnunciatorSettings

FILE_NAME = "volume.json"
FULL_PERCENT = 100

log = logging.getLogger(__name__)


class _Choice(msgspec.Struct):
    percent: int
    in_place_of_percent: int
    """The volume in the settings when the choice was made. An installer who changes that has the last word."""


class ChosenVolume:
    def __init__(self, settings: AnnunciatorSettings, data_dir: Path) -> None:
        self.floor_percent = min(settings.min_volume_percent, settings.volume_percent)
        self.percent = self._site_percent = settings.volume_percent
        self._path = data_dir / FILE_NAME
        self._writer = ThreadPoolExecutor(1, "volume")
        with contextlib.suppress(OSError, ValueError):
            choice = msgspec.json.decode(self._path.read_bytes(), type=_Choice)
            if choice.in_place_of_percent == self._site_percent:
                self.percent = self._allowed(choice.percent)

    def choose(self, percent: int) -> None:
        """In force at once. The disk is written from another thread."""
        self.percent = self._allowed(percent)
        self._writer.submit(self._save, _Choice(self.percent, self._site_percent))

    def close(self) -> None:
        self._writer.shutdown()

    def _allowed(self, percent: int) -> int:
        return min(max(percent, self.floor_percent), FULL_PERCENT)

    def _save(self, choice: _Choice) -> None:
        """A file that a power cut leaves damaged is ignored, and the volume is then that of the settings."""
        try:
            self._path.write_bytes(msgspec.json.encode(choice))
        except OSError as error:
            log.warning("The volume will not outlast a restart: %s: %s", self._path, error.strerror)
