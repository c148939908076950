"""Reports are rendered and read with Poppler, so that what is measured is what a printer would get."""

import io
import shutil
import subprocess
import unicodedata

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

from ctg_edge.cli import main
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event, Minute, Reference
from ctg_edge.domain.state import Case, Patient, Remark
from ctg_edge.domain.trace import GAP, Channel, Second
from ctg_edge.recordings import Recording
from ctg_edge.report.document import write_report
from ctg_edge.report.paper import PAPERS
from ctg_edge.report.pen import BASELINE_COLOURS, GRADE_COLOURS, TRACE_COLOURS, is_printable
from ctg_edge.report.subject import Subject
from ctg_edge.screen.page import STATIC
from tests.store.filling import opened, record

pytestmark = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler-utils")

PIXELS_PER_CM = 100
CASE = Case("one", 1_700_000_040.0)


def report(folder, *flags):
    assert main(["report", "--data-dir", str(folder), "--out", str(folder / "report.pdf"), *flags]) == 0
    return folder / "report.pdf"


def pages_of(pdf):
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, check=True, encoding="utf-8").stdout
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


@pytest.mark.parametrize(
    ("flags", "cm_per_min", "bpm_per_cm"),
    [("", 1, 20), ("--paper us", 3, 30), ("--cm-per-min 2 --page letter", 2, 20)],
)
def test_true_scale_and_gaps_stay_gaps(tmp_path, flags, cm_per_min, bpm_per_cm):
    # The second channel is the page's only purple: 3 min at 100 bpm, 1 min lost, 1 min at 100, then 2 min at 160.
    with opened(tmp_path) as store:
        store.open_case(CASE)
        for t_s, bpm in enumerate(np.repeat([100.0, 0.0, 100.0, 160.0], [180, 60, 60, 120])):
            store.add_second(t_s, Second(fhr2=Channel((bpm,) * 4)) if bpm else GAP)
    command = ["pdftoppm", "-r", str(2.54 * PIXELS_PER_CM), "-f", "2", "-l", "2", report(tmp_path, *flags.split())]
    page = np.asarray(Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)), int)
    rows, columns = np.nonzero((np.minimum(page[..., 0], page[..., 2]) - page[..., 1] > 60)[: 14 * PIXELS_PER_CM])

    low = rows > (rows.min() + rows.max()) / 2
    assert (rows[low].mean() - rows[~low].mean()) / PIXELS_PER_CM == pytest.approx(60 / bpm_per_cm, abs=0.02)
    assert np.ptp(columns) / PIXELS_PER_CM == pytest.approx(7 * cm_per_min, abs=0.04)
    assert np.diff(np.unique(columns)).max() / PIXELS_PER_CM == pytest.approx(cm_per_min, abs=0.04)


def test_everything_is_there_and_text_stays_text(tmp_path):
    hostile = "<b>x</b> &amp; (a) \\) Tj %s"
    entries = [
        *(Minute(t_s, 1, 141.0, 9.0, figo="suspicious", category="suspicious") for t_s in range(60, 1801, 60)),
        Event("deceleration", 1, 100, 200, 230, type="late"),
        Event("false_signal", 1, 400, 600, 610),
        Alarm("bradycardia", "physiological", Priority.HIGH, 1, 1400, 1600, 1410, "Fetal heart rate fell"),
        Remark(300, "note", hostile),
        Remark(1700, "marker", "Épidurale\n\x1b" + "w" * 400 + " last word"),
    ]
    record(tmp_path, range(1800), entries, Case("one", CASE.started_unix, synthetic=True))
    pages = summary, first, second, log = pages_of(report(tmp_path))
    assert all("SYNTHETIC" in page and "Research prototype" in page for page in pages)
    assert all(words in summary for words in ("median 141 bpm", "1 late", "1 high priority", "suspicious 30 min"))
    assert all(words in first for words in ("late", "false signal?", hostile, "1 cm/min, 20 bpm/cm"))
    assert all("HIGH" in page and "Fetal heart rate fell" in page for page in (first, second))
    assert all(words in log for words in (hostile, "Épidurale", "last word", "3 min 20 s"))


def test_a_crowd_of_notes_is_whole_in_the_log_and_empty_days_take_no_paper(tmp_path):
    notes = [Remark(10, "note", f"note-{number}.") for number in range(60)]
    record(tmp_path, [*range(60), *range(200_000, 200_060)], notes, CASE)
    _, first, _, *log = pages_of(report(tmp_path))
    assert "more notes here are in the log" in first
    assert len(log) == 2
    assert all(note.text in " ".join(log) for note in notes)


def test_a_file_is_analysed(tmp_path, monkeypatch, capsys):
    rows = (f"{t_s},{140 + t_s % 7 if t_s < 900 else 65 + t_s % 3},10\n" for t_s in range(1400))
    (tmp_path / "fall.csv").write_text("time_s,fhr1,toco\n" + "".join(rows))
    monkeypatch.chdir(tmp_path)
    assert main(["report", "fall.csv"]) == 0
    summary, strip, log = pages_of("fall.pdf")
    assert "23 min 20 s" in summary and "SYNTHETIC" not in summary
    assert "HIGH" in strip and "High alarm" in log
    assert main(["report", "fall.csv"]) == main(["report", "fall.csv", "--case", "one"]) == 2
    errors = capsys.readouterr().err
    assert "already exists" in errors and "not both" in errors


def printed(tmp_path, **fields):
    """The pages of half an hour at 140 bpm, of which the last 9 minutes have no signal."""
    rates = np.repeat([140.0, 0.0], [1260 * 4, 540 * 4])
    recording = Recording.from_signals("one", {"fhr1": rates, "toco": np.full(len(rates), 10.0)})
    with (tmp_path / "report.pdf").open("wb") as file:
        write_report(Subject(recording, **fields), PAPERS["european"], "a4", file)
    return pages_of(tmp_path / "report.pdf")


def test_the_log_has_every_acknowledgement_and_the_decelerations_own_length(tmp_path):
    alarm = Alarm("bradycardia", "physiological", Priority.HIGH, 1, 400, 433, 405, "Fall", onset_s=320)
    alarm = replace(alarm, sounding_again=True, acknowledged_again_s=(420,), also=("Prolonged deceleration",))
    fall = Event("deceleration", 1, 310, 500, 530, amplitude=70, type="prolonged")
    summary, *_, log = printed(tmp_path, alarms=[alarm], events=[fall])
    assert "Long decelerations 3 min 10 s (0:05)" in summary
    for words in ("70 bpm deep 3 min 10 s", "Fall alarm: 33 s 0:06:45", "Also: Prolonged deceleration 0:07:00"):
        assert words in log
    assert "The trouble began at 0:05:20" in log


def test_the_mothers_readings_have_a_page_of_their_own(tmp_path):
    readings = [Remark(t_s, "maternal", f"SpO2 {t_s}.", {"percent": 98}) for t_s in range(0, 1800, 15)]
    *_, log, mother = printed(tmp_path, remarks=[*readings, Remark(900, "note", "Epidural")])
    assert "Epidural" in log and "SpO2" not in log
    assert all(reading.text in mother for reading in readings)


def test_the_report_and_the_exports_speak_the_sites_language(tmp_path):
    record(tmp_path, range(300), [Event("deceleration", 1, 10, 200, 230, type="late")], CASE, end_s=300)
    (tmp_path / "site.toml").write_text('[screen]\nlanguage = "fr"')
    summary, _, log = pages_of(report(tmp_path, "--config", str(tmp_path / "site.toml")))
    assert "Rythme cardiaque fœtal" in summary and "nov. 2023" in summary and "Traduit par un modèle" in summary
    assert "Ralentissement tardif" in log and "Page 3 sur 3" in log
    assert main(["export", "--data-dir", str(tmp_path), "--out", str(tmp_path / "a.edf"), "--language", "de"]) == 0
    assert "Späte Dezeleration".encode() in (tmp_path / "a.edf").read_bytes()


def test_the_summary_gives_the_course_of_the_labour_under_the_sites_guideline(tmp_path):
    course = {"reference": Reference(600, 128.0), "changes": ("Baseline up 22 bpm",), "risk": 0.3, "alerts": 1}
    minutes = [Minute(t_s, 1, 150.0, figo="normal", guideline="nice", category="suspicious") for t_s in (1140, 1200)]
    summary = printed(tmp_path, minutes=[minutes[0], replace(minutes[1], **course), Minute(1800, 1, guideline="nice")])[
        0
    ]
    for words in (
        "NICE class suspicious 2 min",
        "by 0:20: Baseline up 22 bpm",
        "Reference baseline 128",
        "Risk alerts 1",
    ):
        assert words in summary


def test_an_open_case_marks_what_is_not_final_and_a_closed_one_does_not(tmp_path):
    for folder, end_s in ((tmp_path / "open", None), (tmp_path / "closed", 2400)):
        record(folder, range(2400), case=CASE, end_s=end_s)
        marked = [("Open case" in page, "Not final from here" in page) for page in pages_of(report(folder))]
        assert marked == ([(False, False)] * 3 if end_s else [(True, True), (True, False), (True, True)])


def test_the_summary_names_the_twin_in_danger_and_says_when_its_counts_are_not_final(tmp_path):
    fall = Alarm("bradycardia", "physiological", Priority.HIGH, 2, 1200, text="Fall")
    fields = {"alarms": [fall], "minutes": [Minute(60, 1), Minute(60, 2)]}
    final, unfinished = (printed(tmp_path, **fields, unfinished_from_s=from_s)[0] for from_s in (None, 1200))
    assert "Most urgent 0:20 Fall (fetus 2)" in final
    assert "The latest decelerations" in unfinished and "The latest decelerations" not in final


def test_a_stretch_whose_owner_is_unconfirmed_says_so_on_each_page(tmp_path):
    pages = printed(tmp_path, patient=Patient("Ann"), unconfirmed_from_s=1560)
    assert [page.count("Nobody confirmed whose trace this is") for page in pages] == [2, 1, 2]


@pytest.mark.parametrize(
    ("name", "prints"),
    [
        ("Zoe\u0308 <b>O'Neill", True),
        ("Łucja Nguyễn", True),
        ("Ирина Παπαδάκη", True),
        ("王芳", False),
        ("فاطمة", False),
    ],
)
def test_a_name_prints_rightly_or_the_report_says_that_it_could_not(tmp_path, name, prints):
    if prints and not is_printable("Ł") and "<" not in name:
        pytest.skip("needs the DejaVu fonts")
    for page in printed(tmp_path, patient=Patient(name), bed="Room 3"):
        assert (f"{unicodedata.normalize('NFC', name)} · Room 3" in page) == prints
        assert ("could not be printed" in page) != prints


def test_the_baseline_stops_with_the_signal(tmp_path):
    printed(tmp_path, minutes=[Minute(t_s, 1, 190.0) for t_s in range(60, 1801, 60)])
    command = ["pdftoppm", "-r", str(2.54 * PIXELS_PER_CM), "-f", "2", "-l", "2", tmp_path / "report.pdf"]
    page = np.asarray(Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)), int)
    columns = np.nonzero((page[..., 2] - page[..., 0] > 120)[: 14 * PIXELS_PER_CM])[1]
    assert np.ptp(columns) / PIXELS_PER_CM == pytest.approx(21, abs=0.1)


@pytest.mark.parametrize(("category", "grade"), [("Level 5", "pathological"), ("III", None)])
def test_a_class_has_the_colour_of_its_grade_whatever_its_guideline_calls_it(tmp_path, category, grade):
    minutes = [Minute(t_s, 1, category=category, grade=grade) for t_s in range(60, 1801, 60)]
    assert category in printed(tmp_path, minutes=minutes)[1]
    command = ["pdftoppm", "-r", "50", "-f", "2", "-l", "2", tmp_path / "report.pdf"]
    page = Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))
    colours = {"#" + bytes(colour).hex() for count, colour in page.getcolors(1 << 24) if count > 1000}
    assert colours & set(GRADE_COLOURS.values()) == {GRADE_COLOURS["pathological"]}


def test_the_print_has_the_screens_colours():
    by_day = (STATIC / "theme.css").read_text().partition("night")[0]
    colours = TRACE_COLOURS | {f"baseline{fetus}": colour for fetus, colour in BASELINE_COLOURS.items()}
    assert all(f"--{name}: {colour};" in by_day for name, colour in colours.items())
