import numpy as np
import pytest
from milp_cases import enumerated, knapsack, milp, sourcing, values_of
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.sms import SMSEMOA
from solving import run_solver

from sourcebench import Run, pymoo_solver
from sourcebench.heuristics.milp.encoding import IntegerGenes
from sourcebench.models.core.budget import Budget

RNG = np.random.default_rng(1)
CASES = {
    "knapsack": knapsack(9),
    "assignment": milp(
        RNG.integers(1, 20, (2, 16)),
        np.r_[np.kron(np.eye(4), np.ones(4)), np.tile(np.eye(4), 4)],
        1,
        1,
    ),
    "general": milp(RNG.integers(1, 9, (2, 3)), [[3, 4, 5]], 20, 20, lower=-2, upper=6),
    "mixed": sourcing(5, 2),
}


@pytest.mark.parametrize("name", CASES)
def test_nsga2_finds_a_small_front_and_repeats_it(name):
    instance, settings = CASES[name], {"evaluations": 300, "population": 30, "seed": 1}
    front = run_solver(instance, "nsga2", **settings)
    assert np.array(values_of(front)) == pytest.approx(np.array(enumerated(instance)))
    assert front.rejected == 0 and front.points == run_solver(instance, "nsga2", **settings).points


@pytest.mark.parametrize(("algorithm", "settings"), [(MOEAD, {}), (SMSEMOA, {"pop_size": 5})])
def test_other_algorithms_yield_feasible_solutions(algorithm, settings):
    instance = CASES["assignment"]
    run = Run(instance, Budget(evaluations=20))
    solutions = list(pymoo_solver(algorithm, **settings)(instance, run))
    assert solutions and all(run.evaluate(each) for each in solutions)


def test_genes_for_the_weights_reach_both_ends_of_a_continuous_front():
    instance = milp([[1, 0], [0, 1]], [[1, 1]], at_least=1, integer=False)
    assert values_of(run_solver(instance, "nsga2", evaluations=20)) == [(0, 1), (1, 0)]


def test_unbounded_variables_get_the_bounds_that_the_rows_imply():
    genes = IntegerGenes(milp([[1, 1, 1], [1, 2, 3]], [[2, 5, 0]], at_most=11, upper=np.inf))
    assert (genes.upper - 1).tolist() == [5, 2, 1000]


def test_what_cannot_be_repaired_is_not_yielded():
    front = run_solver(milp([[1, 2], [2, 1]], [[2, 2]], 3, 3, upper=5), "nsga2", evaluations=50)
    assert (front.points, front.rejected) == ((), 0)
