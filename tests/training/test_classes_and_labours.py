import pytest

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Minute
from ctg_edge.domain.result import Result
from ctg_edge.errors import InputError
from ctg_training.labours import labour_figures
from ctg_training.patterns.classes import Window, agreement, read_windows, window_grade

NAMES = {"n": "normal", "s": "suspicious", "p": "pathological", "-": "cannot assess"}


def spelt(letters):
    return [NAMES[letter] for letter in letters]


@pytest.mark.parametrize(
    ("letters", "grade"), [("pnnnnnsp", 0), ("nnnnnspn", 1), ("nnnppnnn", 2), ("n--s--ns", None), ("n-s-nn-", 1)]
)
def test_a_window_has_the_worst_class_that_a_third_of_its_minutes_reach(letters, grade):
    assert window_grade(Window("a", 60, 420, 0), spelt(letters)) == grade


def test_kappa_has_linear_weights():
    windows = [Window(record, 0, 180, grade) for record, grade in zip("abcde", (0, 1, 2, 2, 0), strict=True)]
    figures = agreement(windows, {"a": spelt("nnn"), "b": spelt("sss"), "c": spelt("ppp"), "d": spelt("nnn")})
    # By hand: the weighted disagreement is 2 of 4 windows, and 4 of 4 by chance.
    assert (figures["kappa"], figures["pathological"], figures["pathological_shown_as_normal"]) == (0.5, 2, 1)


def test_bad_labels_name_the_columns(tmp_path):
    (tmp_path / "labels.csv").write_text("record,class\n1,fine\n")
    with pytest.raises(InputError, match="needs the columns record, start_s"):
        read_windows(tmp_path / "labels.csv")


def test_labour_figures_are_by_the_hour():
    minutes = [Minute(60 * n, 1, category=name, grade=name) for n, name in enumerate(spelt("-nn-nspp"), 1)]
    minutes[6] = Minute(420, 1, category="pathological", grade="pathological", reasons=("A late deceleration",))
    alarms = [Alarm("signal_lost", "technical", priority, 1, 0) for priority in Priority]
    figures = labour_figures([Result("a", 1800, [], alarms, minutes)])
    assert [value for name, value in figures.items() if name.endswith("an_hour")][:6] == [6, 4, 4, 10, 2, 2]
