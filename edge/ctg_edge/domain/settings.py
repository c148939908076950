"""Every setting, with its default and its safe bounds. `settings_file` reads them from TOML."""

import re
from typing import Annotated, Any, Literal, get_type_hints

import msgspec
from msgspec import Meta

from ctg_edge.domain.thresholds import HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM

LowLimit = Annotated[int, Meta(ge=90, le=120)]
HighLimit = Annotated[int, Meta(ge=150, le=200)]
Volume = Annotated[int, Meta(ge=20, le=100)]
GpioLine = Annotated[int, Meta(ge=0, le=511)]
DataBits = Literal[7, 8]
Parity = Literal["none", "even", "odd"]
Distribution = Literal["modified_b", "spectrogram", "cssgd"]
Secret = Annotated[str, Meta(description="secret")]
"""A token, PIN or password. `without_secrets` leaves it out."""


class _Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class BoxSettings(_Section, frozen=True):
    bed: Annotated[str, Meta(max_length=40)] = ""
    """What the ward calls this box's place, such as "Room 3"."""


class LinkSettings(_Section, frozen=True):
    port: str = ""
    protocol: str = "series50"
    """One of `link.protocols.PROTOCOLS`, or "auto"."""
    baud: Literal[300, 600, 1200, 2400, 4800, 9600, 19200, 38400] | None = None
    """None is the protocol's own, and with "auto" any."""
    data_bits: DataBits = 8
    parity: Parity = "none"
    listen_only: bool = False
    """Never write to the line: a central station is asking the monitor."""


class AnalysisSettings(_Section, frozen=True):
    guideline: str = "figo"
    """One of `analysis.guidelines.GUIDELINES`."""
    fetuses: Literal["auto", "single", "twins"] = "auto"
    distribution: Distribution = "modified_b"
    risk_model: str = ""
    """A site's own ONNX file, with its manifest beside it. Empty is the shipped model."""


class AlarmSettings(_Section, frozen=True):
    low_bpm: LowLimit = LOWEST_NORMAL_BPM
    high_bpm: HighLimit = HIGHEST_NORMAL_BPM
    audio_pause_s: Annotated[int, Meta(ge=30, le=180)] = 120
    delays_s: dict[str, Any] = {}
    """By alarm id, in whole seconds. `settings_file` checks each against the alarm table, so that it can name it."""


class ScreenSettings(_Section, frozen=True):
    http: str = "127.0.0.1:8350"
    view_token: Secret = ""
    control_token: Secret = ""
    paper: Literal["european", "us"] = "european"
    cm_per_min: Literal[1, 3] | None = None
    """None is the paper's own: 1 for European, 3 for US."""
    language: str = "en"
    """One of `words.languages.LANGUAGES`."""
    pin: Secret = ""
    """The digits that the screen asks for before past cases and setting the clock. Empty asks for none."""
    usb_dir: str = "/media/ctg-edge"
    """The folder in which each USB stick is mounted."""


class AnnunciatorSettings(_Section, frozen=True):
    sound_device: str = "default"
    volume_percent: Volume = 100
    min_volume_percent: Volume = 40
    """The lowest that the screen's volume keys reach. A lower `volume_percent` lowers it too."""
    gpio_chip: str = "/dev/gpiochip0"
    red_line: GpioLine = 17
    yellow_line: GpioLine = 27
    cyan_line: GpioLine = 22
    buzzer_line: GpioLine = 23
    button_line: GpioLine = 24


class StoreSettings(_Section, frozen=True):
    keep_days: Annotated[int, Meta(ge=1, le=3650)] = 90


class WardSettings(_Section, frozen=True):
    broker: str = ""
    """`mqtt://HOST:PORT` or `mqtts://HOST:PORT`. Empty publishes nothing."""
    username: str = ""
    """Empty is made from the bed's name."""
    password: Secret = ""
    ca_file: str = ""
    """For `mqtts://`. Empty is the system's authorities."""
    send_names: bool = False
    """Her name, her identifier and the text of notes go to the broker."""


class Hl7Settings(_Section, frozen=True):
    receiver: str = ""
    """`HOST:PORT` of an MLLP listener. Empty sends nothing."""
    unit: str = ""
    """The ward, in PV1-3."""
    facility: str = ""
    """The hospital, in PV1-3 and MSH-4. It also assigns her identifier."""
    receiving_application: str = ""
    receiving_facility: str = ""


class Settings(_Section, frozen=True):
    link: LinkSettings = LinkSettings()
    analysis: AnalysisSettings = AnalysisSettings()
    alarms: AlarmSettings = AlarmSettings()
    screen: ScreenSettings = ScreenSettings()
    annunciator: AnnunciatorSettings = AnnunciatorSettings()
    store: StoreSettings = StoreSettings()
    box: BoxSettings = BoxSettings()
    ward: WardSettings = WardSettings()
    hl7: Hl7Settings = Hl7Settings()


def without_secrets(settings: Settings) -> dict[str, dict[str, Any]]:
    """The settings by section and key, fit for a record or a log: no `Secret`, and no login in the broker's address."""
    table: dict[str, dict[str, Any]] = msgspec.to_builtins(settings)
    for name, section in get_type_hints(Settings).items():
        for key, kind in get_type_hints(section, include_extras=True).items():
            if kind == Secret:
                del table[name][key]
    table["ward"]["broker"] = re.sub(r"^(\w+://)?.*@", r"\1", settings.ward.broker, flags=re.DOTALL)
    return table
