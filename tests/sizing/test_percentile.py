import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltakw import sigma_equivalent
from deltakw.sizing.percentile import order_statistic, rank
from tests import literal


def test_the_papers_example_is_rank_9987_of_10000():
    shuffled = np.random.default_rng(0).permutation(np.arange(1.0, 10_001))
    assert rank(10_000, 0.9987) == 9987
    assert sigma_equivalent(shuffled) == 9987
    assert order_statistic(shuffled, 0.9987).value == 9987
    assert sigma_equivalent(shuffled, 0.8413) == 8413


@pytest.mark.parametrize(("count", "wanted"), [(1, 1), (552, 552), (769, 769), (770, 769)])
def test_below_770_samples_it_is_the_maximum(count, wanted):
    assert rank(count, 0.9987) == wanted


def test_the_rank_is_not_upset_by_binary_fractions():
    assert 0.55 * 100 > 55
    assert rank(100, 0.55) == 55


def test_samples_keep_their_sign():
    assert sigma_equivalent([-500, -3, -2]) == -2


@pytest.mark.parametrize("samples", [[], [1, float("nan")], [float("inf")]])
def test_no_value_is_made_of_nothing(samples):
    with pytest.raises(ValueError, match="finite"):
        sigma_equivalent(samples)


@given(
    st.integers(0, 2**32),
    st.sampled_from([1, 2, 7, 800, 30_000]),
    st.sampled_from([0.5, 0.8413, 0.9987, 1.0]),
    st.sampled_from([0, 1, 6]),
)
def test_the_statistic_and_its_neighbours_are_those_of_a_full_sort(seed, count, level, digits):
    values = np.random.default_rng(seed).standard_normal(count).round(digits)
    order = np.argsort(values, kind="stable")
    found = order_statistic(values, level)
    assert found.value == literal.percentile(values.tolist(), level)
    assert found.position == order[found.rank - 1]
    assert found.neighbours == [
        (n, order[n - 1]) for n in range(max(found.rank - 3, 1), min(found.rank + 3, count) + 1)
    ]


def test_a_misleading_probe_does_not_change_the_result():
    values = np.random.default_rng(1).random(200_000)
    values[::61] += 10
    assert order_statistic(values, 0.8413).value == literal.percentile(values.tolist(), 0.8413)


def test_the_formulas_import_without_dagster_or_numba():
    program = (
        "import sys, pkgutil, importlib, deltakw\n"
        "for each in pkgutil.walk_packages(deltakw.__path__, 'deltakw.'):\n"
        "    importlib.import_module(each.name)\n"
        "print(sorted({'dagster', 'assets', 'orchestration', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
