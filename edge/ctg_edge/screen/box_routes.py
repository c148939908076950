"""The routes for what is set at the screen and outlasts a restart: the theme, the clock and its zone."""

import asyncio
import time
import zoneinfo
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from aiohttp import web

from ctg_edge import system_clock
from ctg_edge.domain.commands import ClockSet, Command
from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.errors import InputError
from ctg_edge.recordings.output import write_files
from ctg_edge.screen.access import Role, admit
from ctg_edge.screen.messages import as_json, read_body
from ctg_edge.screen.pin import Gate
from ctg_edge.words import N_
from ctg_edge.words.languages import translator

PREFERENCES_NAME = "screen.json"
YEARS = range(time.gmtime(system_clock.EARLIEST_UNIX).tm_year, time.gmtime(system_clock.LATEST_UNIX).tm_year)
_REGIONS = ("Africa", "America", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")


class Preferences(msgspec.Struct):
    theme: Literal["day", "night"] = "day"


class ClockSetting(msgspec.Struct, forbid_unknown_fields=True):
    local_time: Annotated[datetime, msgspec.Meta(tz=False)] | None = None
    """What a clock on the wall shows, in `zone` if that is given."""
    zone: str | None = None


def zones() -> list[str]:
    return [*sorted(name for name in zoneinfo.available_timezones() if name.partition("/")[0] in _REGIONS), "UTC"]


class BoxRoutes:
    def __init__(self, settings: ScreenSettings, data_dir: Path, gate: Gate, submit: Callable[[Command], None]) -> None:
        self._settings = settings
        self._translate = translator(settings.language)
        self._gate = gate
        self._submit = submit
        self._path = data_dir / PREFERENCES_NAME
        self._turn = asyncio.Lock()
        try:
            self._preferences = msgspec.json.decode(self._path.read_bytes(), type=Preferences)
        except (OSError, ValueError, msgspec.DecodeError):
            self._preferences = Preferences()

    def table(self) -> list[web.RouteDef]:
        return [
            web.post("/api/preferences", self._prefer),
            web.get("/api/clock", self._clock),
            web.post("/api/clock", self._set_clock),
        ]

    def facts(self) -> dict[str, object]:
        """For `/api/setup`."""
        return {
            "theme": self._preferences.theme,
            "zone": system_clock.zone_name(),
            "appliance": system_clock.can_set_clock(),
        }

    async def _prefer(self, request: web.Request) -> web.Response:
        admit(request, self._settings, Role.CONTROL)
        self._preferences = await read_body(request, Preferences, "preferences")
        content = msgspec.json.encode(self._preferences)
        try:
            async with self._turn:
                await asyncio.to_thread(write_files, {self._path: lambda file: file.write(content)}, True)
        except InputError:
            text = self._translate(N_("it could not be saved, and holds only until the box restarts"))
            raise web.HTTPServiceUnavailable(text=text) from None
        return as_json({"accepted": True})

    async def _clock(self, request: web.Request) -> web.Response:
        await self._gate.admit(request, Role.CONTROL)
        names = await asyncio.to_thread(zones)
        return as_json(
            {"unix": time.time(), "zone": system_clock.zone_name(), "zones": names, "years": [YEARS[0], YEARS[-1]]}
        )

    async def _set_clock(self, request: web.Request) -> web.Response:
        await self._gate.admit(request, Role.CONTROL)
        wanted: ClockSetting = await read_body(request, ClockSetting, "a time and zone")
        if wanted.zone is not None and wanted.zone not in await asyncio.to_thread(zones):
            raise web.HTTPBadRequest(text=f"no such zone: {wanted.zone!r}")
        unix = None
        if wanted.local_time is not None:
            if wanted.local_time.year not in YEARS:
                raise web.HTTPBadRequest(text=f"the year must be from {YEARS[0]} to {YEARS[-1]}")
            unix = wanted.local_time.replace(tzinfo=zoneinfo.ZoneInfo(wanted.zone) if wanted.zone else None).timestamp()
        await self._gate.record(request, "set_clock", **msgspec.to_builtins(wanted))
        try:
            async with self._turn:
                await asyncio.to_thread(self._move_clock, unix, wanted.zone)
        except InputError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        return as_json({"accepted": True})

    def _move_clock(self, unix: float | None, zone: str | None) -> None:
        """One step on a thread, so that the open case follows the clock even if the caller has left."""
        shift_s = None if unix is None else unix - time.time()
        system_clock.set_clock(unix, zone)
        if shift_s is not None:
            self._submit(ClockSet(shift_s))
