"""EDF and EDF+, through edfio. The breaks of a discontinuous EDF+ file become gaps."""

import re
import warnings
from pathlib import Path

import edfio
import numpy as np

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable, check_duration, check_rate
from ctg_edge.recordings.names import assign, role_of, scale_of, unread
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.plausibility import LEAST_RATE_BPM, blank_plateaus
from ctg_edge.recordings.recording import CHANNELS, SYNTHETIC, Signal
from ctg_edge.recordings.resampling import to_4_hz

_BLOCK_BYTES = 256
VERSION = b"0       "
_STILL_RECORDING = -1
_ROUNDING_S = 1e-6
_SIGNAL_TYPES = ("CTG", "ECG", "US", "DOPPLER")
_ONSET = re.compile(rb"[+-]\d+(\.\d+)?")


def read(path: Path, options: ReadOptions) -> Contents:
    with path.open("rb") as file:
        top = file.read(_BLOCK_BYTES)
    if not top.startswith(VERSION):
        raise Unreadable("it does not begin as an EDF file does")
    try:
        with warnings.catch_warnings():
            # Each of edfio's warnings is about something that is checked here.
            warnings.simplefilter("ignore")
            return _read(path, options, promised=int(top[236:244]))
    except (ValueError, ArithmeticError, LookupError, AttributeError, TypeError, NameError) as error:
        raise Unreadable(f"its EDF header is damaged or cut short ({str(error)[:80]})") from None


def _read(path: Path, options: ReadOptions, promised: int) -> Contents:
    edf = edfio.read_edf(path, header_encoding="latin-1")
    if promised != _STILL_RECORDING and edf.num_data_records < promised:
        raise Unreadable(f"it is cut short: it holds {edf.num_data_records} of the header's {promised} data records")
    check_duration(edf.duration)
    onsets_s = _onsets_s(path, edf) if edf.reserved.startswith("EDF+D") else None
    roles = assign([_name(label) for label in edf.labels], options.columns, options.channel)
    channels = {role: edf.signals[index] for role, index in roles.items() if role in CHANNELS}
    unused = _unused(channels)
    signals = {role: _samples(role, signal, onsets_s) for role, signal in channels.items() if role not in unused}
    rates_hz = sorted({channels[role].sampling_frequency for role in signals})
    contents = Contents(
        f"EDF at {' and '.join(f'{rate_hz:g}' for rate_hz in rates_hz)} Hz",
        signals,
        {role: repr(channels[role].label) for role in signals},
        {SYNTHETIC: "yes"} if SYNTHETIC in edf.local_recording_identification.split() else {},
        unread(edf.labels, roles),
        [f"signal {channels[role].label!r} is unused, and is skipped" for role in unused],
        rate_hz=rates_hz[0],
    )
    for role in signals.keys() - {"toco"}:
        # A scale that begins at 50 bpm has no other place for "no signal" than its lowest value.
        lowest = signals[role].min(initial=np.inf, where=signals[role] > 0)
        if abs(lowest - min(channels[role].physical_range)) < _step(channels[role]) / 2:
            blank_plateaus(contents, role, float(lowest))
    return contents


def _unused(channels: dict[str, edfio.EdfSignal]) -> list[str]:
    """Those with no scale, and spare rates that never leave a filler's value. One fetal rate must remain."""
    unused = [role for role, signal in channels.items() if not _step(signal) or not signal.digital.size]
    usable = [role for role in ("fhr1", "fhr2") if role in channels and role not in unused]
    if unused and (len(unused) == len(channels) or not usable):
        raise Unreadable(f"signal {channels[unused[0]].label!r} has no calibration or no samples")
    if any(np.ptp(channels[role].data) for role in usable):
        rates = [role for role in channels if role != "toco" and role not in unused]
        unused += [role for role in rates if _is_filler(channels[role])]
    return unused


def _is_filler(signal: edfio.EdfSignal) -> bool:
    """A value that is plainly no signal needs no mention."""
    lowest, highest = signal.digital.min(), signal.digital.max()
    return bool(lowest == highest and lowest in (0, *signal.digital_range) and signal.data[0] >= LEAST_RATE_BPM)


def _step(signal: edfio.EdfSignal) -> float:
    """What one digital unit is worth, or 0 if the signal has no scale."""
    codes = signal.digital_max - signal.digital_min
    return abs((signal.physical_max - signal.physical_min) / codes) if codes else 0.0


def _samples(role: str, signal: edfio.EdfSignal, onsets_s: Signal | None) -> Signal:
    check_rate(signal.sampling_frequency)
    # A scale need not have a code for zero, and then "no signal" is the code next to it.
    samples = np.where(np.abs(signal.data) < 0.99 * _step(signal), 0, signal.data)
    samples *= scale_of(role, signal.physical_dimension)
    if onsets_s is None:
        return to_4_hz(samples, signal.sampling_frequency)
    return _with_gaps(samples.reshape(len(onsets_s), -1), onsets_s, signal.sampling_frequency)


def _name(label: str) -> str:
    """EDF+ puts a signal's type before its name, as in "ECG FHR1"."""
    kind, _, name = label.partition(" ")
    return name if kind.upper() in _SIGNAL_TYPES and role_of(name) else label


def _onsets_s(path: Path, edf: edfio.Edf) -> Signal:
    """When each data record begins: the first annotation in it, which edfio reads but does not give out."""
    raw = np.memmap(path, np.uint8, "r")
    count = edf.bytes_in_header_record // _BLOCK_BYTES - 1
    header = raw[_BLOCK_BYTES : edf.bytes_in_header_record].tobytes()
    labels = [header[16 * index : 16 * index + 16].strip() for index in range(count)]
    widths = [2 * int(header[216 * count + 8 * index :][:8]) for index in range(count)]
    column = labels.index(b"EDF Annotations")
    records = raw[edf.bytes_in_header_record :][: edf.num_data_records * sum(widths)].reshape(-1, sum(widths))
    found = [_ONSET.match(field.tobytes()) for field in records[:, sum(widths[:column]) : sum(widths[: column + 1])]]
    onsets_s = np.array([float(onset[0]) if onset else np.nan for onset in found])
    if not (np.diff(onsets_s) > 0).all() or np.isnan(onsets_s[0]):
        raise Unreadable("its data records are not in order of time")
    onsets_s -= onsets_s[0]
    check_duration(onsets_s[-1])
    return onsets_s


def _with_gaps(records: Signal, onsets_s: Signal, rate_hz: float) -> Signal:
    times_s = np.arange(0, onsets_s[-1] + records.shape[1] / rate_hz, 1 / SAMPLE_HZ) + _ROUNDING_S
    record = np.searchsorted(onsets_s, times_s) - 1
    sample = ((times_s - onsets_s[record]) * rate_hz).astype(np.intp)
    return np.where(sample < records.shape[1], records[record, np.minimum(sample, records.shape[1] - 1)], 0)
