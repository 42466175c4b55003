import math
from dataclasses import replace

import pytest
from basnet_cases import generated
from hypothesis import given
from hypothesis import strategies as st
from solving import run_solver

from sourcebench.bench.scoring.performance_profile import (
    Attempt,
    compare,
    gap_left,
    seconds_to_proof,
)
from sourcebench.bench.scoring.score import score_front


def attempts(**times):
    """Each solver's time on each instance. None is a time-out at 100 s, with a gap of 30%."""
    return {
        f"i{at}": {
            name: [Attempt(time, 100.0, 0.3 if time is None else 0.0)]
            for name, time in zip(times, row, strict=True)
        }
        for at, row in enumerate(zip(*times.values(), strict=True))
    }


def test_a_worked_example():
    comparison = compare("toy", attempts(a=[1, None, 4, None], b=[3, 10, 1, None]))
    b, a = comparison.solvers
    assert (a.solver, a.ratios, b.ratios) == ("a", (1, None, 4, None), (3, 1, 1, None))
    assert (a.profile(), b.profile()) == ([(1, 0.25), (4, 0.5)], [(1, 0.5), (3, 0.75)])
    assert a.mean_seconds == pytest.approx((1 * 100 * 4 * 100) ** 0.25)
    assert (a.mean_gap_left, b.mean_gap_left) == (0.15, 0.075)


TIMES = st.none() | st.integers(1, 9)


@given(st.lists(st.tuples(TIMES, TIMES, TIMES), min_size=1, max_size=8), st.integers(1, 10))
def test_the_profile_follows_its_definition(rows, factor):
    comparison = compare("toy", attempts(**dict(zip("abc", zip(*rows, strict=True), strict=True))))
    for each in comparison.solvers:
        times = [(row["abc".index(each.solver)], min(t or math.inf for t in row)) for row in rows]
        expected = sum(own is not None and own <= factor * best for own, best in times) / len(rows)
        assert [share for at, share in each.profile() if at <= factor][-1] == expected


def test_seeds_give_a_median_and_instances_that_a_solver_lacks_are_left_out():
    runs = attempts(a=[2, 2, 2], b=[1, 1, 1])
    runs["i0"]["b"] += [Attempt(5, 100, 0), Attempt(None, 100, 0.3)]
    runs["i1"]["b"] += [Attempt(None, 100, 0.3)]
    del runs["i2"]["b"]
    comparison = compare("toy", runs)
    assert (comparison.instances, comparison.left_out) == (("i0", "i1"), 1)
    assert comparison.solvers[1].seconds_to_proof == (5, None)
    assert compare("toy", attempts(a=[1])) is None


def test_the_gap_left_comes_from_a_runs_own_bounds():
    instance = generated(8, 4)
    exact, heuristic = run_solver(instance, "highs-plain"), run_solver(instance, "mco")
    assert (gap_left(instance, exact), gap_left(instance, heuristic)) == (0, None)
    limit = int(max(point.values[1] for point in exact.points)) - 1
    few, more = (run_solver(instance, "highs-plain", limits=f"{k}-8") for k in (limit, 2))
    true_gap = 1 - score_front(instance, few, exact).hypervolume_ratio
    assert 0 < true_gap <= gap_left(instance, few)
    assert gap_left(instance, more) < gap_left(instance, few)
    assert gap_left(instance, replace(exact, status="partial", proof=None)) == 1
    times = [seconds_to_proof(f) for f in (exact, few, replace(exact, stopped="time-limit"))]
    assert times == [exact.seconds, None, None]
