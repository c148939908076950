"""A recording kept as a file for each channel: `17_fhr.csv` and `17_uc.csv`, or `fhr/17.csv` and `uc/17.csv`."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable, check_duration
from ctg_edge.recordings.names import channel_named, listed
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.stamps import DAY_S

_WORDS = re.compile(r"([^\W_]+)")
_STRETCHED = 1.9
"""Row numbers read as seconds make a file at least twice too long."""


def channel_of(path: Path) -> str | None:
    """The channel that a file's name, or else its folder's, speaks of."""
    named = _in_name(path.name)
    return named[0] if named else channel_named(path.absolute().parent.name)


def companions(path: Path, contents: Contents, options: ReadOptions) -> dict[str, Path]:
    """The other channels' files: those that the user gave, or those named as this one is but for the channel."""
    found: dict[str, Path] = {}
    if not options.channel_files and list(contents.signals) == [channel_of(path)]:
        for channel, other in _namesakes(path):
            if channel in found:
                both = listed([str(found[channel]), str(other)])
                raise Unreadable(f"{both} could each hold its {channel}; choose with --channel {channel}=FILE")
            if channel not in contents.signals:
                found[channel] = other
    found |= {channel: Path(file) for channel, file in options.channel_files.items()}
    if not {"fhr1", "fhr2"} & {*contents.signals, *found}:
        (channel, *_) = contents.signals
        raise Unreadable(f"it holds no fetal heart rate; give that file, and this one as --channel {channel}={path}")
    return found


def join(contents: Contents, channel: str, path: Path, other: Contents) -> None:
    """Add the one channel of `other`. Where both have times, those line them up; otherwise they begin together."""
    if channel not in other.signals:
        raise Unreadable(f"{path} holds no {channel}")
    signal, late = other.signals[channel], 0
    ours = max(map(len, contents.signals.values()))
    shorter, longer = (contents, other) if ours < len(signal) else (other, contents)
    is_stretched = max(ours, len(signal)) > _STRETCHED * min(ours, len(signal))
    if is_stretched and longer.may_be_row_numbers and not shorter.may_be_row_numbers:
        raise Unreadable(
            f"it lasts {ours // SAMPLE_HZ} s and {path} {len(signal) // SAMPLE_HZ} s, and the longer one's times count"
            " up by one; if they are row numbers give --rate 4, or the true rate; if they are seconds, --time-unit s"
        )
    if contents.start_s is not None and other.start_s is not None:
        late_s = other.start_s - contents.start_s
        if max(contents.start_s, other.start_s) < DAY_S:  # Two times of day may lie either side of midnight.
            late_s = (late_s + DAY_S / 2) % DAY_S - DAY_S / 2
        late = round(late_s * SAMPLE_HZ)
        if not -len(signal) < late < ours:
            raise Unreadable(f"its times and those of {path} do not overlap; to begin them together, give --rate")
        check_duration((abs(late) + len(signal)) / SAMPLE_HZ)
    if late < 0:
        contents.signals = {name: np.pad(each, (-late, 0)) for name, each in contents.signals.items()}
        contents.start_s = other.start_s
    contents.signals[channel] = np.pad(signal, (max(late, 0), 0))
    contents.origins[channel] = str(path)
    contents.warnings += other.warnings


def _in_name(name: str) -> tuple[str, list[str]] | None:
    """The one channel that a name speaks of, and the name without that word."""
    parts = _WORDS.split(name)
    found = [(channel, index) for index, part in enumerate(parts) if (channel := channel_named(part))]
    if len(found) != 1:
        return None
    channel, index = found[0]
    return channel, [*parts[:index], "", *parts[index + 1 :]]


def _namesakes(path: Path) -> Iterator[tuple[str, Path]]:
    if ours := _in_name(path.name):
        for other in sorted(path.parent.iterdir()):
            if len(other.suffix) == len(path.suffix) and (theirs := _in_name(other.name)) and theirs[1] == ours[1]:
                yield theirs[0], other
        return
    for folder in sorted(path.absolute().parents[1].iterdir()):
        if (channel := channel_named(folder.name)) and (folder / path.name).is_file():
            yield channel, folder / path.name
