"""WFDB is checked against wfdb-python, EDF against pyedflib, and FHRMA's files against bytes packed here."""

import os
import struct

import edfio
import numpy as np
import pyedflib
import pytest
import scipy.io
import wfdb

from ctg_edge.domain.trace import Channel, Second
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording, read_recording
from tests.recordings.tracing import assert_same, changed, labour, tracing

TRACING = tracing()
NAMES = {"toco": "UC", "mhr": "MHR", "fhr1": "FHR", "fhr2": "FHR2"}


def write_wfdb(folder, recording=TRACING, storage="16", rate_hz=4):
    signals = np.column_stack([recording.signals[channel] for channel in NAMES])
    wfdb.wrsamp(
        "rec",
        rate_hz,
        ["bpm"] * 4,
        list(NAMES.values()),
        np.where(signals == 0, np.nan, signals),
        fmt=[storage] * 4,
        adc_gain=[2, 4, 4, 4],
        baseline=[-100, -400, -540, -580],
        comments=["pH: 7.21"],
        write_dir=str(folder),
    )
    return folder / "rec"


def write_edf(folder, recording=TRACING, rate_hz=4):
    path = folder / "rec.edf"
    headers = pyedflib.highlevel.make_signal_headers(
        ["UC", "MHR", "ECG FHR", "FHR2"], "bpm", rate_hz, physical_min=0, physical_max=300
    )
    pyedflib.highlevel.write_edf(str(path), [recording.signals[channel].copy() for channel in NAMES], headers)
    return path


def write_fhrm(folder):
    samples = zip(*TRACING.signals.values(), strict=True)
    packed = [struct.pack("<HHHBB", int(a * 4), int(b * 4), int(m * 4), int(toco * 2), 5) for a, b, m, toco in samples]
    (folder / "rec.fhrm").write_bytes(bytes(4) + b"".join(packed))
    return folder / "rec.fhrm"


@pytest.mark.parametrize("storage", ["16", "212", "80", "24", "32"])
@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_wfdb_by_any_name_with_signals_in_any_order(tmp_path, storage, suffix):
    recording = read_recording(f"{write_wfdb(tmp_path, storage=storage)}{suffix}")
    assert_same(recording, TRACING)
    assert recording.header == {"pH": "7.21"}


def test_wfdb_renamed_and_in_capitals(tmp_path):
    write_wfdb(tmp_path)
    (tmp_path / "rec.hea").rename(tmp_path / "COPY.HEA")
    (tmp_path / "rec.dat").rename(tmp_path / "COPY.DAT")
    for name in ("copy", "COPY.HEA", "COPY.DAT"):
        assert_same(read_recording(tmp_path / name), TRACING)


@pytest.mark.parametrize("write", [write_wfdb, write_edf])
def test_other_rates(tmp_path, write):
    assert_same(read_recording(write(tmp_path, rate_hz=2)), changed(TRACING, lambda signal: signal.repeat(2)))
    assert_same(read_recording(write(tmp_path, rate_hz=8)), changed(TRACING, lambda signal: signal[::2]))


@pytest.mark.parametrize(
    ("spoil", "given", "message"),
    [
        (lambda rec: rec.with_suffix(".dat").unlink(), ".hea", "'rec.dat' is missing"),
        (lambda rec: rec.with_suffix(".hea").unlink(), ".dat", "rec.hea is missing"),
        (lambda rec: os.truncate(rec.with_suffix(".dat"), 403), "", "cut short: it holds 50 of the header's 120"),
        (lambda rec: os.truncate(rec.with_suffix(".dat"), 600 * 10**6), "", "over the limit of 512 MB"),
        (lambda rec: rec.with_suffix(".hea").write_text("rec 1 4 9999999999\nrec.dat 16\n"), "", "limit of 240 h"),
        (lambda rec: rec.with_suffix(".hea").write_text("rec 1 4\nrec.dat 16 1 0 0 0 0 0 ECG\n"), "", "no fetal.*ECG"),
        (lambda rec: rec.with_suffix(".hea").write_text("rec 1 4\nrec.dat 8 1 0 0 0 0 0 FHR\n"), "", "format 8"),
        (lambda rec: os.mkfifo(rec.with_suffix(".csv")), ".csv", "not a regular file"),
        (lambda rec: rec.with_suffix(".d").mkdir(), ".d", "a folder"),
        (lambda rec: None, "x", "no such file"),
    ],
)
def test_a_bad_record_names_its_cause(tmp_path, spoil, given, message):
    record = write_wfdb(tmp_path)
    spoil(record)
    with pytest.raises(InputError, match=f"rec.*: .*{message}"):
        read_recording(f"{record}{given}")


def test_real_records_match_wfdb_python(data):
    for header in sorted((data / "ctu-uhb").glob("*.hea"))[::25]:
        expected = wfdb.rdrecord(header.with_suffix(""))
        recording = read_recording(header)
        fhr, toco = np.nan_to_num(expected.p_signal).T
        np.testing.assert_allclose(recording.fhr1[: len(fhr)], fhr, atol=0.125)
        np.testing.assert_allclose(recording.toco[: len(fhr)], np.clip(toco, 0, 127.5), atol=0.25)
        assert ["pH", recording.header["pH"]] in [comment.split() for comment in expected.comments]


def test_edf(tmp_path):
    path = write_edf(tmp_path)
    assert_same(read_recording(path), TRACING)
    os.truncate(path, path.stat().st_size - 10)
    with pytest.raises(InputError, match="cut short: it holds 29 of the header's 30"):
        read_recording(path)


def test_the_break_in_a_discontinuous_edf_is_a_gap(tmp_path):
    path = write_edf(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+29\x14", b"+39\x14"))
    assert_same(read_recording(path), changed(TRACING, lambda signal: np.insert(signal, 116, np.zeros(40))))


def test_fhrma_files(tmp_path):
    assert_same(read_recording(write_fhrm(tmp_path)), TRACING)
    (tmp_path / "one.fhr").write_bytes(bytes(4) + struct.pack("<HHBB", 561, 0, 41, 1) + b"\x01")
    assert list(read_recording(tmp_path / "one.fhr").seconds()) == [
        Second(Channel((140.25, 0, 0, 0)), toco=(20.5, 0, 0, 0))
    ]
    (tmp_path / "text.fhr").write_text("time,fhr\n" * 20)
    with pytest.raises(InputError, match="not heart rates"):
        read_recording(tmp_path / "text.fhr")


@pytest.mark.parametrize("header", [b"\0\0\0\0", b"time", bytes(8), b"\0\0\0\0time"])
@pytest.mark.parametrize("suffix", [".fhr", ".fhrm", ".rcf", ".RCFM"])
@pytest.mark.parametrize("analysed", [False, True])
@pytest.mark.parametrize("mother", [False, True])
def test_fhrmas_layouts_under_any_of_its_names(read, header, suffix, analysed, mother):
    for recording in (labour(120), changed(labour(120, toco=False), lambda signal: signal // 3)):
        signals = {name: signal for name, signal in recording.signals.items() if mother or name != "mhr"}
        words = [signal * (2 if name == "toco" else 4) for name, signal in signals.items()]
        words += [recording.fhr1 * 4, np.full(480, 560)] * analysed
        found = read(header + np.column_stack(words).astype("<u2").tobytes(), name=f"rec{suffix}")
        assert_same(found, Recording.from_signals("expected", signals))


def test_a_fhrm_file_cut_within_a_sample_is_not_taken_for_one_with_a_longer_header(read, tmp_path):
    found = read(write_fhrm(tmp_path).read_bytes() + struct.pack("<HH", 560, 600), name="cut.fhrm")
    assert_same(found, TRACING)


def test_physionets_matlab_form_is_read_by_its_header(tmp_path):
    codes = np.array([TRACING.fhr1 * 100, TRACING.toco * 100], np.int16)
    scipy.io.savemat(tmp_path / "recm.mat", {"val": codes}, format="4")
    with pytest.raises(InputError, match=r"MATLAB.*recm\.hea is missing"):
        read_recording(tmp_path / "recm.mat")
    lines = (f"recm.mat 16+24 100 12 0 0 0 0 {name}\n" for name in ("FHR", "UC"))
    (tmp_path / "recm.hea").write_text("recm 2 4 120\n" + "".join(lines))
    expected = Recording.from_signals("expected", {"fhr1": TRACING.fhr1, "toco": TRACING.toco})
    assert_same(read_recording(tmp_path / "recm.mat"), expected)


def scaled_edf(path, physical_range, digital_range, **signals):
    ranges = {"physical_range": physical_range, "digital_range": digital_range}
    each = [edfio.EdfSignal(np.clip(data, *physical_range), 4, label=name, **ranges) for name, data in signals.items()]
    edfio.Edf(each).write(path)
    return path


@pytest.mark.parametrize("physical_range", [(-800, 800), (-3000, 3000), (50, 210)])
def test_no_signal_on_an_edf_scale_that_has_no_zero(tmp_path, physical_range):
    fhr1 = labour(60).fhr1 * (np.arange(240) // 40 != 3)
    found = read_recording(scaled_edf(tmp_path / "rec.edf", physical_range, (-2048, 2047), FHR=fhr1))
    np.testing.assert_array_equal(found.fhr1 > 0, fhr1 > 0)


def test_a_fall_through_the_floor_of_an_edf_scale_is_still_a_fall(tmp_path):
    path = scaled_edf(tmp_path / "rec.edf", (50, 210), (-2048, 2047), FHR=np.linspace(140, 20, 240))
    assert read_recording(path).fhr1.min() == 50


@pytest.mark.parametrize("calibrated", [True, False])
def test_an_unused_edf_channel_is_named_and_skipped(tmp_path, calibrated):
    path = scaled_edf(tmp_path / "rec.edf", (0, 300), (-600, 600), FHR=TRACING.fhr1, FHR2=np.full(120, 150.0))
    if not calibrated:
        path.write_bytes(path.read_bytes().replace(b"300     300     ", b"300     0       "))
    found = read_recording(path)
    assert_same(found, Recording.from_signals("expected", {"fhr1": TRACING.fhr1}))
    assert found.warnings == ("signal 'FHR2' is unused, and is skipped",)


def test_seconds_and_back():
    long = tracing(600)
    seconds = list(long.seconds())
    assert seconds[599].mhr.bpm == tuple(long.mhr[-4:])
    assert_same(Recording.from_seconds("again", seconds), long)
