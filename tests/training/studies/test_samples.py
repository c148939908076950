"""The two-sample tests and their correction, against counting and statsmodels."""

import math

import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import ttest_ind

from ctg_training.studies.samples import compare, correct, kolmogorov_smirnov, welch


def test_samples_that_do_not_overlap_have_the_p_of_two_orderings_in_all():
    result = compare(np.array([11, 12, 13, 14, 15, np.nan]), np.arange(7.0), kolmogorov_smirnov)
    assert result["p"] == pytest.approx(2 / math.comb(12, 5))
    assert result["auc"] == 1
    assert result["cases"] == pytest.approx({"n": 5, "mean": 13, "standard_error": math.sqrt(2.5 / 5)})


def test_the_t_test_allows_unequal_variances():
    rng = np.random.default_rng(0)
    few, many = rng.normal(2, 5, 10), rng.normal(0, 1, 100)
    assert welch(few, many) == pytest.approx(ttest_ind(few, many, usevar="unequal")[1])
    assert math.isnan(welch(np.ones(9), np.ones(9)))


@pytest.mark.parametrize("count", [0, 1, 4])
def test_too_few_are_not_tested(count):
    result = compare(np.arange(count) + 100.0, np.arange(50.0), kolmogorov_smirnov)
    assert result["cases"]["n"] == count
    assert math.isnan(result["p"])


def test_holm_is_statsmodels_over_the_tests_that_were_made():
    ps = [0.04, 0.001, 0.9, 0.011, 0.012, 0.6]
    comparisons = [{"p": p} for p in (math.nan, *ps)]
    assert correct(comparisons) == {"made": 6, "significant": 4, "significant_after_holm": 1}
    assert [one["p_holm"] for one in comparisons[1:]] == pytest.approx(multipletests(ps, method="holm")[1])
    assert math.isnan(comparisons[0]["p_holm"])
