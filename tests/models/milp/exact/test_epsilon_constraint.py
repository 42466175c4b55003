import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from milp_cases import (
    PUBLIC_CASES,
    SMALL_PUBLIC_CASES,
    assert_proves,
    enumerated,
    knapsack,
    milp,
    public_case,
    random_case,
    signs_of,
    sourcing,
    values_of,
)
from mip_backends import backends
from solving import run_solver

import sourcebench
from sourcebench import InfeasibleError, Point, Run
from sourcebench.models.milp.exact.local_search import LocalSearch
from sourcebench.models.mip import epsilon_constraint as shared_search
from sourcebench.models.mip import front_search, sweep
from sourcebench.models.mip import settings_trial as trial
from sourcebench.models.mip.front_search import FrontSearch
from sourcebench.models.mip.highs import HighsSolver
from sourcebench.models.mip.result import SolveResult

SEEDS = st.integers(0, 10**6)


def quick_if_among(quick, names):
    return [pytest.param(name, marks=[] if name in quick else pytest.mark.slow) for name in names]


def assert_matches_enumeration(instance, solver="highs", **options):
    if expected := enumerated(instance):
        front = run_solver(instance, solver, **options)
        assert_proves(front, expected)
        assert sourcebench.verify(instance, front).ok
    else:
        with pytest.raises(InfeasibleError):
            run_solver(instance, solver, **options)


def mixed_knapsack():
    """Its last item can be taken in part, and has a profit in the first objective only."""
    profits = [[9, 7, 6, 4, 2, 1, 3.3], [1, 2, 4, 6, 7, 9, 0]]
    return milp(profits, [[2] * 7], at_most=7, integer=np.arange(7) < 6, senses="max")


@pytest.fixture
def mips_alone(monkeypatch):
    """On small instances the local search finds every point, and would hide a faulty MIP."""
    monkeypatch.setattr(LocalSearch, "search", lambda *_: [])


@settings(max_examples=15)
@given(SEEDS)
def test_integer_fronts_equal_enumeration(seed):
    assert_matches_enumeration(random_case(seed))


@settings(max_examples=12)
@given(SEEDS)
def test_mixed_fronts_equal_enumeration(seed):
    assert_matches_enumeration(random_case(seed, continuous=2))


@settings(max_examples=20)
@given(SEEDS, st.sampled_from([1, 10**6, 10**9]))
def test_values_that_differ_by_1_in_a_billion_are_told_apart(mips_alone, seed, size):
    assert_matches_enumeration(random_case(seed, objectives=2, size=size))


@pytest.mark.parametrize(
    ("seed", "size"), [(37, 10**9), pytest.param(67, 10**6, marks=pytest.mark.slow)]
)
def test_rows_on_which_highs_gives_a_wrong_lp_optimum_or_fails(seed, size):
    assert_matches_enumeration(random_case(seed, size=size))


@pytest.mark.parametrize("big", [1e4, 1e9])
def test_a_large_big_m_lets_nothing_through(big):
    rows = [*np.c_[-big * np.eye(3), np.eye(3)], [0, 0, 0, 1, 1, 1]]
    instance = milp(
        [[9, 7, 20, 1.5, 2.5, 0.5], [1, 1, 3, 0, 0, 0]],
        rows,
        [-np.inf] * 3 + [20],
        [0, 0, 0, np.inf],
        upper=[1, 1, 1, 12, np.inf, np.inf],
        integer=[1, 1, 1, 0, 0, 0],
    )
    assert_proves(run_solver(instance, "highs"), [(30, 3), (54, 2), (57, 1)])


@pytest.mark.parametrize(("factor", "constant"), [(1, 1e9), (1e6, 0), (1e-6, 0)])
def test_a_continuous_objective_keeps_its_points_at_any_scale(factor, constant):
    instance = mixed_knapsack()
    document = instance.to_document()
    first = document["objectives"][0]
    first.update(constant=constant, coefficients=[factor * c for c in first["coefficients"]])
    front = run_solver(sourcebench.load(document), "highs")
    assert front.status == "complete"
    values = (np.array(values_of(front)) - [constant, 0]) / [factor, 1]
    assert values == pytest.approx(np.array(enumerated(instance)), rel=1e-6)


def test_unsupported_points_are_found_and_weakly_dominated_ones_are_not():
    points = [(0, 9), (0, 8), (5, 5), (6, 5), (8, 0), (9, 0)]
    instance = milp(np.transpose(points), [np.ones(6)], 1, 1)
    assert_proves(run_solver(instance, "mip"), [(0, 8), (5, 5), (8, 0)])


def test_many_ties_in_a_continuous_objective_take_few_solves():
    # The first objective is the same for 2 ** 12 values of the second.
    costs = [np.r_[1, np.zeros(13)], np.r_[0, -(2.0 ** np.arange(13))]]
    instance = milp(costs, [np.r_[1, np.zeros(12), -1]], at_least=0, integer=np.arange(14) > 0)
    front = run_solver(instance, "highs")
    assert_proves(front, [(0, -4095), (1, -8191)])
    assert front.counters["regions_probed"] <= 6


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (milp([[1, 2], [0, 0]], constants=[0, 7], lower=1, upper=np.inf), [(3, 7)]),
        (milp([[0], [0]], lower=-np.inf, upper=np.inf), [(0, 0)]),
        (
            milp([[1, 0, 0], [0, 1, 0]], [[1, 1, 0]], 2, lower=[0, 0, 3], upper=np.inf),
            [(0, 2), (1, 1), (2, 0)],
        ),
        (
            milp([[1e-9, 2e-9], [1, -1]], [[1e-12, 1e-12]], 1e-12, constants=[0, 1e12]),
            [(1e-9, 1e12 + 1), (2e-9, 1e12 - 1)],
        ),
        (
            milp([[math.pi, math.e, 2**0.5], [0, 1, 2]], [[1, 1, 1]], 1),
            [(2**0.5, 2), (math.e, 1), (math.pi, 0)],
        ),
        (milp([[1, 0], [-1, 0]], lower=[0, 2], upper=[1, 3], integer=[1, 0]), [(0, 0), (1, -1)]),
    ],
    ids=["constant", "empty", "unbounded-variables", "tiny", "no-common-unit", "unused-continuous"],
)
def test_unusual_models(instance, expected):
    front = run_solver(instance, "highs")
    assert (front.status, values_of(front)) == ("complete", expected)


def test_too_many_steps_end_the_search_with_the_reason():
    front = run_solver(milp([[1e11 + 1, 1], [1, 1]], lower=1e5, upper=1e5 + 1), "highs")
    assert front.status == "partial" and "f0 reaches 1e+16 steps of 1" in front.message


@pytest.mark.parametrize("backend", backends("highs", "scip", "gurobi", "cplex"))
def test_each_back_end_equals_enumeration(mips_alone, backend):
    for instance in (knapsack(7, 3), sourcing(4, 2), random_case(3, objectives=2, size=10**6)):
        assert_matches_enumeration(instance, "mip", backend=backend)


def test_a_solver_that_denies_a_known_solution_proves_nothing(monkeypatch):
    instance = knapsack(8)
    known = run_solver(instance, "nsga2", evaluations=200)
    monkeypatch.setattr(
        HighsSolver, "solve", lambda *_, **__: SolveResult("infeasible", None, math.inf)
    )
    front = run_solver(instance, "mip", known=known)
    assert front.status == "partial" and front.points and front.proof is not None


def test_a_bound_that_the_solvers_own_solution_refutes_is_not_used(mips_alone, monkeypatch):
    solve = HighsSolver.solve

    def first_feasible(solver, seconds, **_):
        result = solve(solver, seconds, options={"mip_max_improving_sols": 1, "presolve": "off"})
        if result.objective is None:
            return result
        return SolveResult("optimal", result.objective, result.objective + 1e3)

    monkeypatch.setattr(HighsSolver, "solve", first_feasible)
    instance = knapsack(6)
    front = run_solver(instance, "mip")
    assert front.proof.contradiction([Point(each, {}) for each in enumerated(instance)]) is None


def test_the_defaults_take_over_at_the_node_limit(mips_alone, monkeypatch):
    monkeypatch.setattr(trial, "_FIRST_NODES", 1)
    assert_matches_enumeration(knapsack(12, seed=5))


@pytest.mark.parametrize("instance", [knapsack(13, seed=5), knapsack(9, 3), mixed_knapsack()])
def test_a_time_out_has_true_bounds_and_can_be_resumed(mips_alone, monkeypatch, instance):
    expected, left, on_result = enumerated(instance), [2], FrontSearch.on_result

    def counted(*arguments):
        on_result(*arguments)
        left[0] -= 1

    with monkeypatch.context() as patch:
        patch.setattr(front_search, "_SECONDS_BEFORE_RELAXING", 0.0)
        patch.setattr(sweep, "_FEW_SOLVES", math.inf)
        patch.setattr(FrontSearch, "on_result", counted)
        patch.setattr(Run, "seconds_left", property(lambda run: 600.0 * (left[0] > 0)))
        cut = run_solver(instance, "highs")
    assert (cut.status, cut.stopped) == ("partial", "time-limit")
    bounds = np.vstack([values_of(cut), cut.proof.optimistic(cut.points, None)])
    ahead = (bounds - np.array(expected)[:, None]) * signs_of(instance)
    assert (ahead <= 1e-4).all(axis=2).any(axis=1).all()
    resumed = run_solver(instance, "highs", known=cut)
    assert_proves(resumed, expected)
    score = sourcebench.score(instance, cut, reference=cut).indicators
    true = sourcebench.score(instance, cut, reference=resumed).indicators
    assert 0 < score["hypervolume_ratio_bound"] <= true["hypervolume_ratio"]


@pytest.mark.slow
def test_workers_share_the_regions(monkeypatch):
    monkeypatch.setattr(shared_search, "_SECONDS_BEFORE_POOL", 0.0)
    for instance in (sourcing(7, 3), knapsack(12, 3)):
        assert_matches_enumeration(instance, workers=2)


@pytest.mark.parametrize("name", quick_if_among(SMALL_PUBLIC_CASES, PUBLIC_CASES))
def test_published_fronts(shared, name):
    instance, published = public_case(shared, name)
    assert_proves(run_solver(instance, "highs"), published)


@pytest.mark.parametrize("backend", backends("scip", slow=["gurobi", "cplex"]))
@pytest.mark.parametrize("name", quick_if_among(["2scp11A"], SMALL_PUBLIC_CASES))
def test_small_published_fronts_on_other_back_ends(shared, name, backend):
    instance, published = public_case(shared, name)
    assert_proves(run_solver(instance, "mip", backend=backend), published)
