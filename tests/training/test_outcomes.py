"""Outcome rules and the outcomes table. Expected values are written by hand."""

import pytest

from ctg_edge.errors import InputError
from ctg_training.outcomes import RULES, Outcome
from ctg_training.outcomes_table import read_outcomes


@pytest.mark.parametrize(
    ("rule", "outcome", "group"),
    [
        ("ph7.05", Outcome(ph=7.04), "acidosis"),
        ("ph7.05", Outcome(ph=7.05), "healthy"),
        ("ph7.05", Outcome(apgar5=2), None),
        ("ph7.15", Outcome(ph=7.14), "acidosis"),
        ("apgar", Outcome(apgar5=6), "depressed"),
        ("apgar", Outcome(apgar5=7, ph=6.8), "healthy"),
        ("vargas-calixto", Outcome(ph=7.2, base_deficit=4), "healthy"),
        ("vargas-calixto", Outcome(ph=7.2, base_deficit=10.5), "acidosis"),
        ("vargas-calixto", Outcome(ph=6.99), "acidosis"),
        ("vargas-calixto", Outcome(ph=6.9, hie=1), "hie"),
        ("vargas-calixto", Outcome(ph=7.2), None),
        ("vargas-calixto", Outcome(ph=7.2, base_deficit=4, nicu=3), None),
    ],
)
def test_groups(rule, outcome, group):
    assert RULES[rule].group_of(outcome) == group


def test_severity_rises_as_ph_falls():
    assert [RULES["ph7.05"].severity_of(Outcome(ph)) for ph in (6.8, 7.125, 7.4)] == pytest.approx([1, 0.5, 0])


@pytest.mark.parametrize(
    "content",
    [
        b"file,ph,base_deficit,hie\na.csv,7.01,12.5,1\nward/b,7.3,,0\n",
        "Births 2024\r\n\r\nFile name;pH;Base deficit (mmol/L);HIE;\r\na.csv;7,01;12,5;yes;\r\n;;;;\r\n"
        "ward\\b;7,3;n/a;no;\r\n".encode("utf-16"),
        b'\xef\xbb\xbfHIE\tNotes\tRecord\tBDecf\tcord pH\n1\t"two\nlines"\t a.csv \t12.5\t7.01\n0\t\tward/b\tNaN\t7.30',
        b'file,ph,bd,hie\r"a.csv","7,01","12,5",TRUE\r# withdrawn\r"ward/b","7,3",-,FALSE\r',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "o.csv").write_bytes(content)
    assert read_outcomes(tmp_path / "o.csv") == {"a.csv": Outcome(7.01, 12.5, hie=1), "ward/b": Outcome(7.3, hie=0)}


def test_a_bracket_can_change_what_a_column_means(tmp_path, capsys):
    titles = "file,pH (venous),pH (arterial),Apgar (1 min),Apgar (5 min),BD [mmol/L],HIE grade,NICU admission"
    (tmp_path / "o.csv").write_text(f"{titles}\na,7.20,6.98,2,5,unknown,2,yes\n")
    assert read_outcomes(tmp_path / "o.csv") == {"a": Outcome(6.98, apgar5=5, hie=2, nicu=1)}
    assert capsys.readouterr().err == "Not read from the outcomes: 'pH (venous)', 'Apgar (1 min)'\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no line has the title"),
        (b"file,weight\na,3\n", "no line has the title"),
        (b"file,ph\n", "no rows"),
        (b"file,ph\na,701\n", "line 2: ph is '701', not a number from 6 to 8"),
        (b"file,ph\na,<6.8\n", "line 2: ph is '<6.8'"),
        (b"file,ph\na,7,01\n", "line 2: 3 cells under 2 titles"),
        (b"file,ph,bd\na,7,01\nb,7,3,5\n", "line 3: 4 cells"),
        (b"file,ph\na,7.1\na,7.2\n", "line 3: a is listed twice"),
        (b"file,ph\n,7.1\n", "line 2: it names no file"),
        (b"file,ph,pH (arterial)\na,7.1,7.2\n", "two columns give ph"),
        (b'file,ph\n"a,7.1\nb,7.2\n', "unexpected end of data"),
        (b"PK\x03\x04", "Excel"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "o.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"o.csv: .*{cause}"):
        read_outcomes(tmp_path / "o.csv")
