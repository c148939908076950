"""The class is quick to worsen and slow to improve, under every guideline."""

import re
from itertools import groupby
from pathlib import Path

import pytest

import ctg_edge.analysis
from ctg_edge.analysis.guidelines import GUIDELINES
from ctg_edge.analysis.guidelines.classes import SteadyClass
from ctg_edge.analysis.guidelines.guideline import Guideline, Signs
from ctg_edge.domain.facts import Sign
from ctg_edge.offline import analyze
from ctg_edge.settings_file import load_settings
from ctg_edge.words.signs import SIGN_WORDS
from tests.analysis.guidelines.facts import facts
from tests.traces import recording, steady

MINUTES = {
    "n": {},
    "s": {"baseline_bpm": 105},
    "l": {"deceleration_s": 90, "deceleration_rate_bpm": 70},
    "p": {"sinusoidal_s": 3000},
    "-": {"recent_signal_s": 0},
    "m": {"maternal_pattern": True},
}
every_guideline = pytest.mark.parametrize("guideline", GUIDELINES)


def verdicts(guideline, minutes):
    steady_class = SteadyClass(GUIDELINES[guideline])
    return [steady_class.update(facts(t_s=3600 + 60 * n, **MINUTES[letter])) for n, letter in enumerate(minutes)]


def spells(guideline, minutes):
    return [(grade, len([*run])) for grade, run in groupby(each.grade for each in verdicts(guideline, minutes))]


@every_guideline
def test_it_is_pathological_at_once_and_improves_by_steps(guideline):
    assert spells(guideline, "np" + "n" * 12) == [("normal", 1), ("pathological", 6), ("suspicious", 5), ("normal", 2)]


@every_guideline
def test_a_slow_sign_must_be_seen_twice_and_a_low_rate_only_once(guideline):
    assert spells(guideline, "nsnnnnnnsns") == [("normal", 10), ("suspicious", 1)]
    assert spells(guideline, "nl") == [("normal", 1), ("suspicious", 1)]


@every_guideline
def test_a_sign_that_comes_and_goes_is_one_spell(guideline):
    assert spells(guideline, "snnnn" * 6) == [("suspicious", 30)]


@every_guideline
def test_after_a_relapse_it_takes_longer_to_be_normal(guideline):
    assert [length for _, length in spells(guideline, ("ss" + "n" * 28) * 2)] == [7, 24, 21, 8]


@every_guideline
def test_losing_the_signal_does_not_improve_the_class(guideline):
    assert spells(guideline, "s" + "-" * 12) == [("suspicious", 6), ("cannot assess", 7)]
    assert spells(guideline, "p" + "-" * 12) == [("pathological", 11), ("cannot assess", 2)]
    earlier, now = verdicts(guideline, "s---")[-1].reasons
    assert (earlier.id, earlier.ago_s, now.id) == ("baseline_under", 180, "no_recent_signal")


@every_guideline
@pytest.mark.parametrize("doubt", "-m")
def test_normal_ends_with_the_first_doubt_and_is_slow_to_return(guideline, doubt):
    assert spells(guideline, f"n{doubt}nnnnnn") == [("normal", 1), ("cannot assess", 6), ("normal", 1)]


@every_guideline
def test_a_class_that_is_only_held_sounds_nothing(guideline):
    assert [bool(each.lasting) for each in verdicts(guideline, "pn")] == [True, False]


def test_every_sign_has_a_sentence_and_every_sentence_a_sign():
    source = "".join(file.read_text() for file in Path(ctg_edge.analysis.__file__).parent.rglob("*.py"))
    assert set(re.findall(r'Sign\(\s*"(\w+)"', source)) <= SIGN_WORDS.keys()
    assert [name for name in SIGN_WORDS if f'"{name}"' not in source] == []


def test_a_new_guideline_is_one_function_and_one_line(tmp_path, monkeypatch):
    def read(facts):
        return Signs(suspicious=[Sign("baseline_over", {"bpm": round(facts.baseline_bpm), "limit": 130})])

    monkeypatch.setitem(GUIDELINES, "ours", Guideline(read, Sign("no_repetitive"), {"suspicious": "B"}))
    (tmp_path / "site.toml").write_text('[analysis]\nguideline = "ours"')
    last = analyze(recording(steady(720)), load_settings(tmp_path / "site.toml"), {}).minutes[-1]
    assert (last.guideline, last.category, last.grade, last.figo) == ("ours", "B", "suspicious", "normal")
    assert last.reasons == ("Baseline 140 bpm, over 130",)
