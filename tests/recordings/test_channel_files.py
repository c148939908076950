"""A file for each channel."""

import json

import numpy as np
import pytest

from ctg_edge.cli import main
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording, read_recording
from tests.recordings.tracing import assert_same, tracing

TRACING = tracing(60)
BOTH = Recording.from_signals("both", {"fhr1": TRACING.fhr1, "toco": TRACING.toco})


def lone(signal, name="value", from_s=0, rate_hz=4):
    return f"time_sec,{name}\n" + "".join(f"{from_s + row / rate_hz},{each}\n" for row, each in enumerate(signal))


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    ("fhr", "toco"), [("17_fhr.csv", "17_uc.csv"), ("FHR-17.csv", "Toco-17.csv"), ("bpm/17.csv", "uterus/17.csv")]
)
def test_either_file_brings_its_namesake_and_no_other_womans(tmp_path, fhr, toco):
    paths = write(tmp_path / fhr, lone(TRACING.fhr1)), write(tmp_path / toco, lone(TRACING.toco))
    write(tmp_path / toco.replace("17", "18"), lone(TRACING.toco + 9))
    for path, other in (paths, paths[::-1]):
        assert_same(found := read_recording(path), BOTH)
        assert str(other) in found.how
    paths[1].unlink()
    assert not read_recording(paths[0]).toco.any()


@pytest.mark.parametrize("late_s", [-10, 10])
def test_a_file_of_any_name_is_lined_up_by_its_times(read, tmp_path, late_s):
    belt = write(tmp_path / "belt.csv", lone(TRACING.toco[::2], from_s=100 + late_s, rate_hz=2))
    found = read(lone(TRACING.fhr1, "FHR", from_s=100), "--channel", f"toco={belt}")
    fhr1, toco = (
        np.pad(TRACING.fhr1, (40 * (late_s < 0), 0)),
        np.pad(TRACING.toco[::2].repeat(2), (40 * (late_s > 0), 0)),
    )
    assert_same(found, Recording.from_signals("lined up", {"fhr1": fhr1, "toco": toco}))


def test_what_cannot_be_joined_is_named(read, tmp_path):
    with pytest.raises(InputError, match="no fetal heart rate; give that file, and this one as --channel toco="):
        read(lone(TRACING.toco), name="a_uc.csv")
    with pytest.raises(InputError, match="do not overlap"):
        read(lone(TRACING.fhr1, from_s=900), name="a_fhr.csv")
    with pytest.raises(InputError, match=r"gone\.csv: no such file"):
        read(lone(TRACING.fhr1, "FHR"), "--channel", f"toco={tmp_path / 'gone.csv'}")
    write(tmp_path / "a_toco.csv", lone(TRACING.toco))
    with pytest.raises(InputError, match="could each hold its toco"):
        read(lone(TRACING.fhr1), name="a_fhr.csv")


def test_analyze_takes_the_pair_once_and_says_how_it_read_it(tmp_path, capsys):
    paths = write(tmp_path / "a_fhr.csv", lone(TRACING.fhr1)), write(tmp_path / "a_uc.csv", lone(TRACING.toco))
    assert main(["analyze", "--json", *map(str, paths)]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["duration_s"] == 60
    how = f"read as CSV timed by 'time_sec' at 4 Hz; fhr1 from 'value', toco from {paths[1]}; 60 s, 98.3% with a fetal"
    assert how in printed.err and "a_uc.csv: already analysed" in printed.err


def test_files_with_no_header_are_read_by_their_names(tmp_path, read):
    write(tmp_path / "1_uc.csv", lone(TRACING.toco).partition("\n")[2])
    assert_same(read(lone(TRACING.fhr1).partition("\n")[2], name="1_fhr.csv"), BOTH)
    write(tmp_path / "2_uc.txt", "\n".join(map(str, TRACING.toco)))
    assert_same(read("\n".join(map(str, TRACING.fhr1)), "--rate", "4", name="2_fhr.txt"), BOTH)


def test_row_numbers_in_one_file_do_not_stretch_the_recording(tmp_path):
    paths = write(tmp_path / "fhr.csv", lone(TRACING.fhr1)), write(tmp_path / "uc.csv", lone(TRACING.toco, rate_hz=1))
    for path in paths:
        with pytest.raises(InputError, match="row numbers give --rate 4"):
            read_recording(path)
