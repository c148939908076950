"""Every shipped scenario, against the real runtime. They are played together, since most of them wait."""

import pytest

from hil_tests.__main__ import shipped_scenarios
from hil_tests.suite import run_suite

SCENARIOS = {scenario.name: scenario for scenario in shipped_scenarios() if not scenario.overnight}


@pytest.fixture(scope="module")
def outcomes(request):
    selected = [SCENARIOS[item.callspec.id] for item in request.session.items if item.module is request.module]
    return {outcome.scenario.name: outcome for outcome in run_suite(selected)}


@pytest.mark.timeout(1800)
@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(outcomes, name):
    outcome = outcomes[name]
    if outcome.skipped:
        pytest.skip(outcome.skipped)
    assert outcome.verdict == "passed", f"{outcome.reason}\n{outcome.log}"
