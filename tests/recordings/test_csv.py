"""Each file is one known tracing written another way; the expected value is that tracing."""

import re
import tracemalloc
from datetime import datetime, timedelta

import numpy as np
import pytest

from ctg_edge.cli.reading import read_and_tell
from ctg_edge.errors import InputError
from ctg_edge.recordings import ReadOptions
from tests.recordings.tracing import assert_same, changed, table, tracing

TRACING = tracing()
CLEAN = table(TRACING)
NEW_YEAR = datetime(2024, 12, 31, 23, 59, 50)
FIRST_OF_FEBRUARY = datetime(2024, 2, 1, 23, 59, 50)


def clock(form, start=NEW_YEAR, header="Time,FHR1,FHR2,MHR,UC"):
    return table(TRACING, header, lambda t_s: (start + timedelta(seconds=t_s)).strftime(form))


def renamed(header):
    return table(TRACING, header)


def reversed_rows(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *rows[::-1]])


FORMS = {
    **{name: f"Kreißsaal é\n{CLEAN}".encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,,,,\n", ",\n")},
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", " ; ")},
    "spaces": CLEAN.replace(",,", ",0,").replace(",", "   "),
    "spaces, also in the names": renamed("Elapsed time,FHR 1,FHR 2,MHR,UC").replace(",,", ",0,").replace(",", "   "),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "all quoted": re.sub(r"([^,\n]+)", r'"\1"', CLEAN),
    "titles": 'sep=,\nCTG export, FHR, ward 3\n"unclosed\nPatient,12345\n2024,12\n\n' + CLEAN,
    "footer": CLEAN + "\nMean,131,146,81,17\nEnd of file\n\x1a",
    "comments": "# made by hand\n#" + CLEAN.replace("\n7,", "\n# belt moved\n7,"),
    "header again": CLEAN.replace("\n7,", "\ntime_s,fhr1,fhr2,mhr,toco\n7,"),
    "units row": renamed("'Elapsed time','FHR','FHR2','MHR','UC'\n'seconds','bpm','1/min','bpm','nd'"),
    "units in names": renamed("Time (s),FHR 1 [bpm],FHR (2),HR (maternal),TOCO (mmHg)"),
    "Philips names": renamed("T,HR1,HR2,HRM,UA"),
    "long names": renamed("SECONDS,Fetal Heart Rate,fhr_2_bpm,Maternal_HR,Uterine Contractions"),
    "a note of two lines": CLEAN.replace("toco\n", "toco,note\n").replace("\n7,", ',"turned,\nthen sat up"\n7,'),
    **{f"missing as {mark}": CLEAN.replace(",,", f",{mark},") for mark in ("0", "NaN", "N/A", "-", "-1", "#N/A")},
    "export names": renamed("Sample Time,FHR_US,FHR2 Doppler,MHR,UA/TOCO"),
    "newest first": reversed_rows(CLEAN),
    "a row twice": re.sub(r"\n(7,.*)", r"\n\1\n\1", CLEAN),
    "Unix time": table(TRACING, time=lambda t_s: f"{t_s + 1.7e9:.2f}"),
    "milliseconds": table(TRACING, "time,fhr1,fhr2,mhr,toco", lambda t_s: f"{t_s * 1000:.0f}"),
    "thousands": table(TRACING, time=lambda t_s: f'"{t_s + 990:,g}"'),
    "minutes": table(TRACING, "Time (min),fhr1,fhr2,mhr,toco", lambda t_s: f"{t_s / 60:.3f}"),
    "minutes in the units row": table(TRACING, "t,fhr1,fhr2,mhr,toco\nmin,,,,", lambda t_s: f"{t_s / 60:.5f}"),
    "spreadsheet days": table(TRACING, "time,fhr1,fhr2,mhr,toco", lambda t_s: f"{45000.5 + t_s / 86400:.8f}"),
    "tenths": table(TRACING, time=lambda t_s: f"{t_s:.1f}"),
    "whole seconds": table(TRACING, time=lambda t_s: f"{int(t_s)}"),
    "time on every fourth row": table(TRACING, time=lambda t_s: "" if t_s % 1 else f"{t_s:g}"),
    "jitter": table(TRACING, time=lambda t_s: f"{t_s + 0.08 * np.sin(t_s * 50) + 1:.3f}"),
    "over midnight": clock("%H:%M:%S.%f"),
    "over midnight, whole seconds": clock("%H:%M:%S"),
    "from part of a second": clock("%H:%M:%S", NEW_YEAR + timedelta(seconds=0.5)),
    "AM and PM": clock("%I:%M:%S %p"),
    "twelve-hour dial": clock("%I:%M:%S", datetime(2024, 1, 1, 12, 59, 50)),
    "minutes and seconds over the hour": clock("%M:%S.%f"),
    "minutes and whole seconds": clock("%M:%S"),
    "ISO": clock("%Y-%m-%dT%H:%M:%S.%f+01:00"),
    "day first": clock("%d/%m/%Y %H:%M:%S", FIRST_OF_FEBRUARY),
    "month first": clock("%m/%d/%y %I:%M:%S %p", FIRST_OF_FEBRUARY),
    "month by name": clock("%b %d %Y %H:%M:%S"),
    "rdsamp": clock("[%H:%M:%S.%f %d/%m/%Y]"),
    "date column": clock("%d.%m.%Y,%H:%M:%S", header="Date,Time,FHR1,FHR2,MHR,UC"),
    "date and time under Date": clock("%F %T", header="Date,FHR1,FHR2,MHR,UC"),
    "clock without colons": clock("%H%M%S", datetime(2024, 1, 1, 10, 59, 50)),
    "clock without colons, over midnight": clock("%H%M%S"),
    "date and clock as one number": clock("%Y%m%d%H%M%S.%f"),
    "clock before the birth": table(TRACING, time=lambda t_s: f"-0:00:{30 - t_s:05.2f}"),
    "summer time ends": table(
        TRACING, time=lambda t_s: f"02:59:{50 + t_s:05.2f}+02:00" if t_s < 10 else f"02:00:{t_s - 10:05.2f}+01:00"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_gives_the_clean_files_result(read, form):
    assert_same(read(FORMS[form]), TRACING)


def test_hours_and_minutes_alone(read):
    long = tracing(180)
    text = table(long, time=lambda t_s: f"{datetime(2024, 1, 1, 23, 58) + timedelta(seconds=t_s):%H:%M}")
    assert_same(read(text), long)


@pytest.mark.parametrize("every", [2, 4])
def test_slower_samples_are_held(read, every):
    held = changed(TRACING, lambda signal: signal[::every].repeat(every))
    assert_same(read(table(TRACING, every=every)), held)
    assert_same(read(table(TRACING, "fhr1,fhr2,mhr,toco", None, every), "--rate", str(4 / every)), held)


@pytest.mark.parametrize(
    ("text", "every", "first", "last"),
    [
        (CLEAN, 1, 40, 80),
        (CLEAN, 1, 41, 42),
        (table(TRACING, every=4), 4, 40, 44),
        (clock("%H:%M:%S"), 1, 32, 60),
        (clock("%H:%M:%S"), 1, 34, 61),
        (clock("%F %T.%f"), 1, 30, 50),
    ],
    ids=["10 s", "one row", "1 Hz", "whole seconds", "parts of seconds", "midnight"],
)
def test_a_jump_in_time_is_a_gap(read, text, every, first, last):
    header, *rows = text.splitlines()
    del rows[first // every : last // every]
    outside = (np.arange(120) < first) | (np.arange(120) >= last)
    assert_same(read("\n".join([header, *rows])), changed(TRACING, lambda s: s[::every].repeat(every) * outside))


def test_faster_samples_are_thinned(read):
    text = "time,fhr\n" + "".join(f"{index / 8},{100 + index}\n" for index in range(32) if not 8 <= index < 16)
    assert read(text).fhr1.tolist() == [100, 102, 104, 106, 0, 0, 0, 0, *range(116, 132, 2)]


def test_without_times_an_empty_row_is_a_lost_sample(read):
    assert read("FHR\n140,5\n\n141\n142\n", "--rate", "4").fhr1.tolist() == [140.5, 0, 141, 142]
    assert read("FHR,UC\n140,5\n\n,\n141,6\n142,7\n", "--rate", "4").fhr1.tolist() == [140, 0, 141, 142]


def test_values_are_brought_to_the_wires_grid(read):
    recording = read("t,fhr,iup (kPa)\n0,140.13,2\n0.25,301,100\n0.5,1e999,-1\n")
    assert recording.fhr1.tolist() == [140.25, 0, 0, 0]
    assert recording.toco.tolist() == [15, 127.5, 0, 0]


@pytest.mark.parametrize(
    ("content", "message", "flags"),
    [
        (table(TRACING, "fhr1,fhr2,mhr,toco", None), "no time column.*--rate", ["--rate", "4"]),
        (
            renamed("t,kind,fhr2,mhr,toco").replace("fhr2", "b"),
            "'kind'.*--column",
            "--column fhr1=KIND --column fhr2=3",
        ),
        (renamed("t,FHR,HR,mhr,toco"), "'FHR' and 'HR'.*--column", "--column fhr2=HR"),
        (
            CLEAN.split("\n", 1)[1],
            "no line names.*--column",
            "--column time=1 --column fhr1=2 --column fhr2=3 --column mhr=4 --column toco=5",
        ),
        (table(TRACING, "t,fhr1,fhr2,mhr,toco", lambda t_s: f"{t_s / 60:.5f}"), "--time-unit", "--time-unit min"),
        (renamed("t,FHR_left,fhr2,HR,toco"), "'HR' may be the mother's.*--column", "--column fhr1=2 --column mhr=HR"),
        (CLEAN.replace("\n7,", "\n2,"), "line 30: time goes backwards.*--rate", "--rate 4"),
        (table(TRACING, time=lambda t_s: "0"), "never advances.*--rate", "--rate 4"),
        (
            renamed("t,ЧСС,Второй,mhr,toco").encode("cp1251"),
            "--column",
            "--encoding cp1251 --column fhr1=чсс --column fhr2=3",
        ),
    ],
    ids=["no time", "odd names", "two alike", "no header", "no unit", "whose rate", "backwards", "stuck", "code page"],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, message, flags):
    with pytest.raises(InputError, match=f"trace.csv: .*{message}"):
        read(content)
    assert_same(read(content, *(flags.split() if isinstance(flags, str) else flags)), TRACING)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time_s,fhr1\n", "no samples"),
        ("Dear colleague\n", "no table"),
        (b"PK\x03\x04....", "Excel workbook"),
        (CLEAN.replace(".", ","), "line 3 has 10 cells under 5 names; decimal commas"),
        (CLEAN.replace("\n7,127,", "\n7,high,"), "line 30: 'high' under 'fhr1' is not a number"),
        (CLEAN.replace("\n7,", "\nseven,"), "line 30 has words"),
        (CLEAN.replace("toco\n", "toco,note\n").replace("\n7,", ',"oops\n7,'), "line 29: a quotation mark"),
        (CLEAN + "1e12,140,,,\n", "over the limit of 240 h"),
        ("t (s),fhr\n0,140\n10,140\n20,140\n", "a row every 10 s"),
        ("t,fhr\n" + "".join(f"{t_s},14000\n" for t_s in range(30)), "not in beats a minute"),
        ("t,fhr,uc\n" + "".join(f"{t_s},140,2500\n" for t_s in range(30)), "toco is over 300"),
        (CLEAN.replace(",", "   "), "line 22 has 4 cells under 5 names, and spaces"),
        ("t,fhr\n" + "140," * 6000, "a line is over the limit"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_bad_file_names_its_cause(read, content, message):
    with pytest.raises(InputError, match=f"trace.csv: .*{message}"):
        read(content)


def test_a_huge_jump_is_refused_before_memory_is_spent(read):
    tracemalloc.start()
    with pytest.raises(InputError, match="over the limit"):
        read(CLEAN + "900000,140,,,\n")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


def test_120_hours(read):
    recording = read("t,fhr\n" + "".join(f"{t_s},{100 + t_s % 60}\n" for t_s in range(120 * 3600)))
    np.testing.assert_array_equal(recording.fhr1, 100 + np.arange(120 * 3600 * 4) // 4 % 60)


@pytest.mark.parametrize(("rate_hz", "rows", "message"), [(4, 3_460_000, "over 3456000 rows"), (1, 900_000, "spans")])
def test_an_over_long_file_is_refused_before_its_rows_are_parsed(read, rate_hz, rows, message):
    """Parsing would stop at the bad rows, with another message."""
    opening = "".join(f"{index / rate_hz},140\n" for index in range(3000))
    with pytest.raises(InputError, match=message):
        read("t,fhr\n" + opening + "1,x\n" * rows)


def test_blank_lines_and_a_fast_pace_do_not_count_as_length(read):
    opening = "".join(f"{index / 4},140\n" for index in range(3000))
    with pytest.raises(InputError, match="'x' under 'fhr'"):
        read("t,fhr\n" + opening + "1,x\n\n,\n\n" * 1_000_000)


def test_a_column_that_is_left_out_is_named(tmp_path, capsys):
    path = tmp_path / "trace.csv"
    path.write_text(CLEAN)
    read_and_tell(path, ReadOptions())
    assert capsys.readouterr().err == ""
    path.write_text(renamed("t,fhr1,fhr2,mhr,Belt"))
    assert not read_and_tell(path, ReadOptions()).toco.any()
    assert "trace.csv: not read: 'Belt'; --column" in capsys.readouterr().err
