import re
from pathlib import Path

import ctg_edge
from ctg_edge.alarms.reference import reference_page
from ctg_edge.alarms.table import RULES
from ctg_edge.words.alarms import ALARM_WORDS, MAY_BE_MATERNAL

BANNER_CHARACTERS = 48


def test_the_code_names_every_alarm_and_no_other():
    sources = (path.read_text() for path in Path(ctg_edge.__file__).parent.rglob("*.py"))
    named = {name for source in sources for name in re.findall(r'[Cc]ondition\(\s*"(\w+)"', source)}
    assert named | {"low_rate", "high_rate"} == set(RULES)


def test_every_row_is_whole():
    causes = {rule.cause for rule in RULES.values()}
    for rule in RULES.values():
        assert 0 < len(ALARM_WORDS[rule.id].text) <= BANNER_CHARACTERS, rule.id
        assert ALARM_WORDS[rule.id].check.endswith(".") and rule.when.endswith("."), rule.id
        assert set(rule.yields_to) <= causes, rule.id
        assert rule.rises_to is None or rule.rises_to.rank > rule.priority.rank, rule.id
        low_s, high_s = rule.delay_bounds_s or (rule.delay_s, rule.delay_s)
        assert low_s <= rule.delay_s <= high_s <= (rule.rise_s or high_s), rule.id
    assert len(MAY_BE_MATERNAL.text) <= BANNER_CHARACTERS


def test_a_rule_comes_after_those_it_yields_to():
    """Otherwise it would sound for the one second before its cover opens."""
    seen = set()
    for rule in RULES.values():
        assert set(rule.yields_to) <= seen, rule.id
        seen.add(rule.cause)


def test_only_the_forests_alarm_has_risk_in_its_id():
    assert [name for name in RULES if "risk" in name] == ["sustained_risk"]


def test_the_reference_page_is_current():
    assert (Path(__file__).parents[2] / "docs/alarms.md").read_text() == reference_page() + "\n", "run `make docs`"
