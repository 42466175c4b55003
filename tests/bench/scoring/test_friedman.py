import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sourcebench.bench.scoring.friedman import friedman


def friedman_of(table):
    return friedman({f"s{n}": row for n, row in enumerate(np.asarray(table).tolist())})


@given(st.integers(0, 1000), st.integers(3, 7), st.integers(2, 6))
def test_the_statistic_equals_scipys_with_and_without_ties(seed, solvers, levels):
    table = np.random.default_rng(seed).integers(levels**3, size=(solvers, 40))
    test, expected = friedman_of(table), stats.friedmanchisquare(*table)
    assert (test.statistic, test.p_value) == pytest.approx((expected.statistic, expected.pvalue))


def test_two_solvers_give_the_sign_test():
    test = friedman_of([[0] * 9, [1] * 8 + [-1]])
    assert test.p_value == pytest.approx(stats.binomtest(8, 9).pvalue)


def test_the_permutation_test_is_exact_on_few_instances():
    table = np.array([[1, 1, 2, 1], [2, 3, 1, 2], [3, 3, 3, 5]])
    ranks = stats.rankdata(table, axis=0)
    orders = itertools.product(*(itertools.permutations(column) for column in ranks.T))
    spreads = np.array([(np.sum(each, axis=0) ** 2).sum() for each in orders])
    assert friedman_of(table).p_value == pytest.approx(
        (spreads >= (ranks.sum(axis=1) ** 2).sum()).mean()
    )


@pytest.mark.parametrize("ties", [0, 50])
def test_four_wins_are_no_evidence_although_chi_squared_says_so(ties):
    test = friedman_of([[0] * (4 + ties), [1] * 4 + [0] * ties])
    assert test.p_chi_squared < 0.05 < test.p_value == 0.125
    assert not test.post_hoc()[0].differ and test.cliques() == [["s0", "s1"]]


def test_solvers_that_always_tie_do_not_differ():
    test = friedman_of(np.zeros((3, 5)))
    assert (test.statistic, test.p_value, test.cliques()) == (0, 1, [["s0", "s1", "s2"]])


def test_the_critical_difference_is_that_of_demsars_example():
    # Demšar (2006), section 3.2.2: four classifiers on 14 data sets.
    test = friedman_of(np.arange(4)[:, None] * np.ones(14))
    assert round(test.critical_difference, 2) == 1.25


def test_post_hoc_p_values_equal_scipys_tukey_test_with_a_known_variance():
    test = friedman_of(np.random.default_rng(1).normal(size=(5, 40)) + np.arange(5)[:, None] / 3)
    # Groups so large that the variance is as good as known, with that of Friedman's mean ranks.
    size = 200_000
    noise = np.resize([-1.0, 1.0], size) * np.sqrt(size * 5 * 6 / (12 * 40))
    tukey = stats.tukey_hsd(*(rank + noise for rank in test.mean_ranks.values())).pvalue
    pairs = test.post_hoc()
    assert [t.p_nemenyi for t in pairs] == pytest.approx(tukey[np.triu_indices(5, 1)], abs=1e-4)
    z = np.array([t.difference for t in pairs]) / np.sqrt(5 * 6 / (6 * 40))
    assert [t.p_value for t in pairs] == pytest.approx(2 * stats.norm.sf(z))
    assert min(t.p_holm for t in pairs) == pytest.approx(10 * min(t.p_value for t in pairs))


def test_a_tiny_p_value_is_not_rounded_to_zero():
    pairs = friedman_of(np.arange(3)[:, None] * np.ones(100)).post_hoc()
    assert all(0 < each.p_value < each.p_nemenyi < 1e-10 for each in pairs)


@given(st.integers(0, 1000))
def test_the_diagrams_bars_join_exactly_the_pairs_that_do_not_differ(seed):
    test = friedman_of(np.random.default_rng(seed).normal(size=(6, 35)) + np.arange(6)[:, None] / 3)
    cliques = [set(each) for each in test.cliques()]
    assert not any(a < b for a in cliques for b in cliques)
    for pair in test.post_hoc():
        assert pair.differ == (test.significant and pair.p_nemenyi <= 0.05)
        assert pair.differ != any({pair.first, pair.second} <= each for each in cliques)
