"""EDF and EDF+, through edfio. The breaks of a discontinuous EDF+ file become gaps."""

import re
import warnings
from pathlib import Path

import edfio
import numpy as np

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.limits import Unreadable, check_duration, check_rate
from ctg_edge.recordings.names import assign, role_of, scale_of, unread
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import CHANNELS, SYNTHETIC, Recording, Signal
from ctg_edge.recordings.resampling import to_4_hz

_BLOCK_BYTES = 256
_VERSION = b"0       "
_STILL_RECORDING = -1
_ROUNDING_S = 1e-6
_SIGNAL_TYPES = ("CTG", "ECG", "US", "DOPPLER")
_ONSET = re.compile(rb"[+-]\d+(\.\d+)?")


def read(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        top = file.read(_BLOCK_BYTES)
    if not top.startswith(_VERSION):
        raise Unreadable("it does not begin as an EDF file does")
    try:
        with warnings.catch_warnings():
            # Each of edfio's warnings is about something that is checked here.
            warnings.simplefilter("ignore")
            return _read(path, options, promised=int(top[236:244]))
    except (ValueError, ArithmeticError, LookupError, AttributeError, TypeError, NameError) as error:
        raise Unreadable(f"its EDF header is damaged or cut short ({str(error)[:80]})") from None


def _read(path: Path, options: ReadOptions, promised: int) -> Recording:
    edf = edfio.read_edf(path, header_encoding="latin-1")
    if promised != _STILL_RECORDING and edf.num_data_records < promised:
        raise Unreadable(f"it is cut short: it holds {edf.num_data_records} of the header's {promised} data records")
    check_duration(edf.duration)
    onsets_s = _onsets_s(path, edf) if edf.reserved.startswith("EDF+D") else None
    signals = {}
    roles = assign([_name(label) for label in edf.labels], options.columns)
    for role, index in roles.items():
        if role not in CHANNELS:
            continue
        signal = edf.signals[index]
        check_rate(signal.sampling_frequency)
        if signal.digital_min == signal.digital_max or signal.physical_min == signal.physical_max:
            raise Unreadable(f"signal {signal.label!r} has no calibration")
        samples = signal.data * scale_of(role, signal.physical_dimension)
        if onsets_s is None:
            signals[role] = to_4_hz(samples, signal.sampling_frequency)
        else:
            signals[role] = _with_gaps(samples.reshape(len(onsets_s), -1), onsets_s, signal.sampling_frequency)
    header = {SYNTHETIC: "yes"} if SYNTHETIC in edf.local_recording_identification.split() else {}
    return Recording.from_signals(path.name, signals, header, unread(edf.labels, roles))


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
