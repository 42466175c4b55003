import itertools
import re
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from sourcebench.bench.scoring.statistics import (
    anova,
    effect_size,
    holm,
    letter_groups,
    rank_tests,
    stratified_interval,
)


def median_interval(values):
    return stratified_interval([values])


def test_holm_steps_down_and_keeps_the_order():
    assert holm([0.04, 0.01, 0.03, 0.005]) == pytest.approx([0.06, 0.03, 0.06, 0.02])
    assert holm([0.9, 0.6]) == [1, 1]
    assert holm([]) == []


def test_the_effect_size_is_the_scaled_u_statistic():
    first, second = [1, 2, 2, 5, 7], [2, 3, 4]
    assert effect_size(first, second) == pytest.approx(stats.mannwhitneyu(first, second)[0] / 15)


def test_separated_samples_give_the_exact_p_value():
    tests = rank_tests({"a": range(5), "b": range(10, 15), "c": range(5)})
    assert tests[0].p_value == pytest.approx(2 / 252)
    assert tests[0].p_holm == pytest.approx(6 / 252)
    assert [(t.significant, t.effect) for t in tests] == [(True, 0), (False, 0.5), (True, 1)]


def test_ranking_within_instances_finds_a_small_consistent_difference():
    instances = [{"a": [100.0 * n], "b": [100.0 * n + 1]} for n in range(12)]
    (test,) = rank_tests(*instances)
    assert test.p_value == pytest.approx(stats.binomtest(0, 12).pvalue)
    assert (test.significant, test.effect) == (True, 0)
    assert not rank_tests(*instances[:5])[0].significant  # five wins in five are 1 in 16


def test_the_stratified_test_equals_permuting_the_runs_within_each_instance():
    instances = [([1, 4, 4], [2, 5]), ([3, 0], [3, 9, 7]), ([1, 2], [6, 0])]
    sums, observed = [], 0
    for first, second in instances:
        ranks = stats.rankdata([*first, *second])
        observed += ranks[: len(first)].sum()
        sums.append([sum(each) for each in itertools.combinations(ranks, len(first))])
    totals = np.array([sum(each) for each in itertools.product(*sums)])
    (test,) = rank_tests(*({"a": first, "b": second} for first, second in instances))
    assert test.p_value == pytest.approx(2 * (totals <= observed).mean())


def test_against_one_solver_only_those_pairs_are_tested_and_corrected_for():
    samples = {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8], "c": [9, 10, 11, 12]}
    tests = rank_tests(samples, against="b")
    assert [(t.first, t.second, t.effect) for t in tests] == [("a", "b", 0), ("c", "b", 1)]
    exact = stats.mannwhitneyu(samples["a"], samples["b"]).pvalue
    assert [t.p_holm for t in tests] == pytest.approx([2 * exact] * 2)


def test_an_instance_of_ties_adds_nothing_to_the_test():
    samples = {"a": [1, 2, 2, 5, 7, 7], "b": [2, 3, 7, 8, 9]}
    assert rank_tests(samples, {"a": [0, 0], "b": [0]})[0].p_value == rank_tests(samples)[0].p_value


@pytest.mark.parametrize("seed", range(8))
def test_p_values_with_ties_equal_scipys_permutation_test(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.integers(3, size=3 + seed % 4), rng.integers(1, 4, size=5)
    ranks = np.split(stats.rankdata([*a, *b]), [len(a)])
    expected = stats.permutation_test(ranks, lambda x, y: x.sum(), n_resamples=np.inf).pvalue
    assert rank_tests({"a": a, "b": b})[0].p_value == pytest.approx(expected)


def test_ties_do_not_make_small_samples_significant():
    # The normal approximation gives 0.047, 0.032 and 0.042.
    assert rank_tests({"a": [1] * 3, "b": [0] * 3})[0].p_value == pytest.approx(2 / 20)
    assert rank_tests(*[{"a": [1, 1], "b": [0, 0]}] * 2)[0].p_value == pytest.approx(2 / 36)
    (test,) = rank_tests({"a": [1] * 40, "b": [1] * 36 + [0] * 4})
    assert test.p_value == pytest.approx(stats.fisher_exact([[40, 0], [36, 4]]).pvalue)


def test_large_samples_get_scipys_normal_approximation():
    a, b = np.random.default_rng(0).integers(20, size=(2, 60))
    assert rank_tests({"a": a, "b": b})[0].p_value == pytest.approx(stats.mannwhitneyu(a, b).pvalue)


@pytest.mark.parametrize("instances", [1, 3])
@pytest.mark.filterwarnings("error")
def test_identical_samples_do_not_differ(instances):
    (test,) = rank_tests(*[{"a": [0.0] * 4, "b": [0.0] * 4}] * instances)
    assert (test.p_value, test.effect) == (1, 0.5)


def test_the_bootstrap_interval_covers_the_true_median_about_as_often_as_it_claims():
    rng = np.random.default_rng(3)
    estimates = [median_interval(rng.exponential(size=15)) for _ in range(200)]
    assert 0.89 <= np.mean([each.low <= np.log(2) <= each.high for each in estimates]) <= 0.99


def test_an_interval_needs_enough_seeds_and_ignores_their_order():
    assert median_interval([1, 9, 4, 2]).low is None
    assert stratified_interval([[float(n)] for n in range(9)]).low is None
    assert median_interval([1, 9, 4, 2, 7]) == median_interval([9, 7, 2, 1, 4])


def test_differences_between_instances_do_not_widen_the_interval():
    estimate = stratified_interval([[1, 1, 1], [9, 9, 9]])
    assert (estimate.low, estimate.median, estimate.high) == (5, 5, 5)


def test_anova_agrees_with_scipy_and_ranks_as_the_papers_print():
    rng = np.random.default_rng(4)
    noise = rng.normal(size=15)
    samples = {"low": rng.normal(size=12), "top": noise + 5.1, "near": noise + 5}
    result, expected = anova(samples), stats.f_oneway(*samples.values())
    assert (result.f_value, result.p_value) == pytest.approx(tuple(expected))
    assert result.ranking == "top = near > low"
    assert anova(samples, larger_is_better=False).ranking == "low < near = top"


def test_scheffes_test_of_two_groups_is_the_t_test():
    rng = np.random.default_rng(5)
    for _ in range(40):
        samples = {"a": rng.normal(size=6), "b": rng.normal(1.2, size=9)}
        assert ("=" in anova(samples).ranking) == (stats.ttest_ind(*samples.values())[1] > 0.05)


def test_anova_without_variance_has_no_f_value():
    result = anova({"a": [0.1] * 3, "b": [0.1] * 7, "c": [0.3] * 3})
    assert (result.f_value, result.p_value, result.ranking) == (None, None, "c > a = b")
    assert anova({"a": [1.0], "b": [2.0]}).ranking == "b = a"


def test_solvers_that_are_not_neighbours_are_compared_too():
    noise = np.linspace(-1, 1, 8)
    samples = {name: noise - 0.8 * rank for rank, name in enumerate("abcd")}
    result = anova(samples)
    assert min(samples["a"]) > max(samples["d"]) and result.p_value < 1e-5
    assert result.ranking == result.letter_groups == "a (A), b (AB), c (BC), d (C)"


@pytest.mark.parametrize("seed", range(20))
def test_two_solvers_share_a_letter_unless_scheffes_test_separates_them(seed):
    rng = np.random.default_rng(seed)
    samples = {f"s{n}": rng.normal(0.6 * n, size=rng.integers(2, 25)) for n in range(6)}
    within_df = sum(map(len, samples.values())) - 6
    variance = sum((len(v) - 1) * v.var(ddof=1) for v in samples.values()) / within_df
    letters = dict(re.findall(r"(s\d) \((\w+)\)", anova(samples).letter_groups))
    assert list(letters) == sorted(samples, key=lambda name: -samples[name].mean())
    for (a, x), (b, y) in combinations(samples.items(), 2):
        f_value = (x.mean() - y.mean()) ** 2 / (variance * (1 / len(x) + 1 / len(y))) / 5
        assert set(letters[a]).isdisjoint(letters[b]) == (stats.f.sf(f_value, 5, within_df) < 0.05)


def test_letter_groups_need_not_be_neighbours_and_letters_continue_after_z():
    assert letter_groups("abc", [("a", "b")]) == [["a", "c"], ["b", "c"]]
    many = anova({f"s{n}": [-n, -n] for n in range(28)})
    assert many.letter_groups.endswith("s25 (Z), s26 (A2), s27 (B2)")
