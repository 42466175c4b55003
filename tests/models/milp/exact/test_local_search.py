import numpy as np
from milp_cases import enumerated, knapsack, milp

from sourcebench.models.milp.exact.local_search import LocalSearch
from sourcebench.models.mip.search_regions import RegionResult


def found_from(instance, x):
    solutions = LocalSearch(instance).search(RegionResult([x], [], work=1e5), lambda: False)
    return sorted(instance.evaluate(instance.solution(each)).values for each in solutions)


def test_it_finds_a_small_knapsack_front_from_nothing():
    instance = knapsack(12, seed=5)
    assert found_from(instance, np.zeros(12)) == enumerated(instance)


def test_chains_of_moves_keep_equations():
    costs = np.random.default_rng(1).integers(1, 20, (2, 16))
    rows = np.r_[np.kron(np.eye(4), np.ones(4)), np.tile(np.eye(4), 4)]
    instance = milp(costs, rows, 1, 1)
    start = np.eye(4).ravel()
    assert set(found_from(instance, start)) == set(enumerated(instance)) - {tuple(costs @ start)}
