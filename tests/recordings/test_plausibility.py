"""What cannot be a CTG is refused, and a sick trace never is."""

import numpy as np
import pytest

from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording, read_recording
from tests.recordings.tracing import assert_same, changed, labour, table

LABOUR = labour()
T_S = np.arange(3600) / 4


def numbered(recording, name="seconds", every=1):
    return table(recording, f"{name},fhr1,fhr2,mhr,toco", lambda t_s: f"{t_s * 4 / every:.0f}", every)


def with_signals(**signals):
    return Recording.from_signals("sick", LABOUR.signals | signals)


SICK = {
    "flat": labour(variability_bpm=0.3),
    "flat, with late decelerations": labour(variability_bpm=0.4, depth_bpm=10),
    "the same with no toco": labour(variability_bpm=0.4, depth_bpm=10, toco=False),
    "deep decelerations": labour(depth_bpm=80),
    "sinusoidal": with_signals(fhr1=140 + 10 * np.sin(T_S / 3)),
    "one value": with_signals(fhr1=np.full(3600, 50.0), toco=np.zeros(3600)),
    "dying": with_signals(fhr1=LABOUR.fhr1 - T_S / 8.5),
    "mostly missing": with_signals(fhr1=LABOUR.fhr1 * (T_S % 100 < 3)),
    "doubling and halving": with_signals(fhr1=LABOUR.fhr1 / (1 + T_S // 5 % 2)),
    "a tachyarrhythmia that passes 255": with_signals(fhr1=np.minimum(200 + T_S / 4, 255)),
    "toco off the top": with_signals(toco=np.minimum(LABOUR.toco * 3, 127.5)),
}


@pytest.mark.parametrize("every", [1, 4], ids=["4 Hz", "1 Hz"])
@pytest.mark.parametrize("name", SICK)
def test_a_sick_trace_is_read_as_it_is(read, name, every):
    assert_same(read(table(SICK[name], every=every)), changed(SICK[name], lambda s: s[::every].repeat(every)))


@pytest.mark.parametrize("name", ["seconds", "timestamp", "ms"])
def test_row_numbers_are_not_taken_for_times(read, name):
    with pytest.raises(InputError, match=r"count up by one.*--rate"):
        read(numbered(LABOUR, name))
    assert_same(read(numbered(LABOUR, name), "--rate", "4"), LABOUR)


def test_row_numbers_with_no_toco_to_tell_by_are_a_warning(read):
    assert "--rate 4" in read(numbered(labour(toco=False))).warnings[0]
    assert not read(numbered(LABOUR, every=4)).warnings


def test_minutes_that_are_called_seconds_are_refused_and_a_truly_fast_file_is_read(read):
    text = table(LABOUR, time=lambda t_s: f"{t_s / 60:.7f}")
    with pytest.raises(InputError, match=r"at 240 Hz it lasts 15 s.*--time-unit"):
        read(text)
    assert_same(read(text, "--time-unit", "min"), LABOUR)
    found = read(table(changed(labour(60), lambda signal: signal.repeat(25)), time=lambda t_s: f"{t_s / 25:.2f}"))
    assert_same(found, labour(60))
    assert "at 100 Hz it lasts 60 s" in found.warnings[0]


def test_real_recordings_are_told_at_4_hz_and_read_at_1_hz(read, data):
    for header in sorted((data / "ctu-uhb").glob("*.hea"))[1::120]:
        recording = read_recording(header)
        assert read(numbered(recording, every=4)).duration_s == recording.duration_s
        with pytest.raises(InputError, match="--rate 4"):
            read(numbered(recording))


@pytest.mark.parametrize(
    ("channel", "code"), [("toco", 128), ("toco", 255), ("toco", 999), ("fhr1", 255), ("fhr1", 1), ("mhr", 0.25)]
)
def test_a_code_for_no_reading_is_no_signal(read, channel, code):
    off = (T_S >= 200) & (T_S < 260)
    found = read(
        table(Recording("coded", *(LABOUR.signals | {channel: np.where(off, code, LABOUR.signals[channel])}).values()))
    )
    assert_same(found, with_signals(**{channel: LABOUR.signals[channel] * ~off}))
    assert "for 60 s, which is taken as no reading" in found.warnings[0]


@pytest.mark.parametrize(
    ("fhr1", "message"),
    [(np.random.default_rng(0).uniform(50, 210, 3600), "leaps by"), (LABOUR.fhr1 / 60, "not in beats a minute")],
    ids=["noise", "hertz"],
)
def test_what_is_no_heart_rate_is_refused(read, fhr1, message):
    with pytest.raises(InputError, match=message):
        read(table(with_signals(fhr1=fhr1)))


def test_no_fetal_rate_at_all_is_read_with_a_warning(read):
    assert read(table(with_signals(fhr1=np.zeros(3600)))).warnings == ("it has no fetal rate at any time",)


@pytest.mark.parametrize("time", ["{:.2f}", "0:00:{:.0f}"], ids=["in the time", "in the rate alone"])
@pytest.mark.parametrize("form", ["{:.2f}", "{:.1f}"])
def test_decimal_commas_that_spare_columns_hide(read, time, form):
    rows = (f"{time.format(t_s)},{form.format(bpm)},10\n" for t_s, bpm in zip(T_S[:236], LABOUR.fhr1, strict=False))
    with pytest.raises(InputError, match="decimal commas"):
        read("time,fhr,toco,note,mark,nurse\n" + "".join(rows).replace(".", ","))


def test_whole_numbers_that_move_against_each_other_are_not_decimals(read):
    rounded = changed(labour(depth_bpm=60), np.rint)
    assert_same(read(table(rounded, every=4)), changed(rounded, lambda signal: signal[::4].repeat(4)))
    rows = zip(T_S, rounded.fhr1, rounded.toco, strict=True)
    assert read("t,fhr,toco\n" + "".join(f"{t},{a:g},{b:g}\n" for t, a, b in rows)).duration_s == 900


@pytest.mark.parametrize(
    ("names", "form"),
    [
        ("fhr,toco", "{fhr:.2f},{toco:.0f}"),
        ("fhr,toco", "{fhr:.1f},{toco:.0f}"),
        ("fhr,toco", "{fhr:g},{toco:.0f}"),
        ("fhr,mhr,toco", "{fhr:.2f},84,{toco:.0f}"),
        ("toco,fhr", "{toco:.2f},{fhr:.0f}"),
        ("toco,fhr", "{toco:.1f},{fhr:.0f}"),
    ],
)
def test_decimal_commas_in_a_rate_too_lively_to_show_its_carries(read, names, form):
    lively = labour(variability_bpm=12)
    cells = (form.format(fhr=fhr, toco=toco) for fhr, toco in zip(lively.fhr1[::4], lively.toco[::4], strict=True))
    rows = "".join(f"{t_s},{each}\n" for t_s, each in enumerate(cells))
    with pytest.raises(InputError, match="column 3 holds the decimals of column 2"):
        read(f"time,{names},note,mark\n{rows}".replace(".", ","))


@pytest.mark.parametrize("name", SICK)
def test_whole_numbers_before_a_spare_column_of_numbers_are_read(read, name):
    rounded = changed(SICK[name], np.floor)
    text = table(rounded, every=4).replace(",,", ",0,").replace("\n", ",25\n").replace("toco,25", "toco,quality")
    assert_same(read(text), changed(rounded, lambda signal: signal[::4].repeat(4)))


def test_quarter_beats_are_refused_though_a_long_fall_brings_them_under_300(read):
    quarters = np.where(T_S < 600, LABOUR.fhr1, LABOUR.fhr1 / 2) * 4
    with pytest.raises(InputError, match="not in beats a minute"):
        read(table(Recording("quarters", quarters, LABOUR.fhr2, LABOUR.mhr, LABOUR.toco)))


def test_a_rate_that_is_mostly_a_high_code_is_read(read):
    coded = Recording("coded", np.where(T_S < 600, 999, LABOUR.fhr1), LABOUR.fhr2, LABOUR.mhr, LABOUR.toco)
    assert_same(read(table(coded)), with_signals(fhr1=LABOUR.fhr1 * (T_S >= 600)))


def test_a_clock_that_was_made_from_row_numbers_is_a_warning(read):
    assert "--rate" in read(table(LABOUR, time=lambda t_s: f"{1.7e9 + t_s * 4:.0f}")).warnings[0]
    assert not read(table(LABOUR, time=lambda t_s: f"{1.7e9 + t_s:.0f}", every=4)).warnings
