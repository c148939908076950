import gc

import numba
import pytest

from ctg_edge.startup import footprint


def test_the_compiler_still_works_once_its_pages_are_let_go():
    with footprint.loading():
        before = numba.njit(lambda x: x + 1)
        assert before(1) == 2
        assert footprint._compiler_pages()
    assert (before(2), numba.njit(lambda x: x * 3)(2.5)) == (3, 7.5)


def test_a_failed_start_leaves_the_collector_on():
    with pytest.raises(RuntimeError), footprint.loading():
        raise RuntimeError
    assert gc.isenabled()
