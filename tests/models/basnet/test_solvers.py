import numpy as np
import pytest
from basnet_cases import (
    KINDS,
    assert_proves,
    assert_valid_bounds,
    build,
    costs_of,
    enumerated,
    feasible,
    generated,
    pmedian,
)
from solving import run_solver

from sourcebench.data.formats.fronts import front_to_document
from sourcebench.models.core.errors import InputError

EXACT = ("highs", "highs-plain", "mip", "hybrid")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("solver", EXACT)
def test_fronts_equal_enumeration(solver, kind):
    for seed in range(3):
        instance = feasible(kind, seed, 8, 4)
        assert_proves(run_solver(instance, solver, starts=False), instance, enumerated(instance))


@pytest.mark.parametrize("solver", EXACT)
@pytest.mark.parametrize(
    ("price", "values"),
    [
        ([[4]], [(4, 1)]),
        ([[0, 0], [0, 0]], [(0, 1)]),
        ([[2, 2, 2], [3, 3, 3]], [(5, 1)]),
        ([[1, np.nan], [np.nan, 2]], [(3, 2)]),
        ([[1, 1e12], [1e12 + 4, 2]], [(3, 2), (1e12 + 2, 1)]),
    ],
)
def test_corner_cases(solver, price, values):
    front = run_solver(build(price), solver, starts=False)
    assert front.status == "complete"
    assert sorted(point.values for point in front.points) == values


@pytest.mark.parametrize("solver", ["highs", "hybrid"])
@pytest.mark.parametrize(
    "name", ["pmed1", *(pytest.param(each, marks=pytest.mark.slow) for each in ("pmed3", "pmed5"))]
)
def test_published_p_median_optima(shared, solver, name):
    folder = shared / "outside" / "pmedian"
    optima = dict(
        line.split() for line in (folder / "pmedopt.txt").read_text().splitlines() if line.strip()
    )
    instance, medians = pmedian(folder / f"{name}.txt")
    front = run_solver(instance, solver, evaluations=2000, limits=str(medians))
    row = front_to_document(front)["limits"][medians - 1]
    assert (row["status"], row["cost"]) == ("optimal", pytest.approx(int(optima[name])))


@pytest.mark.parametrize("solver", ["highs", "hybrid"])
def test_two_workers_prove_the_same_front(solver):
    instance = generated(13, 8)
    front = run_solver(instance, solver, starts=False, workers=2)
    assert_proves(front, instance, enumerated(instance))


@pytest.mark.parametrize("solver", EXACT)
def test_only_the_chosen_limits_are_solved(solver):
    instance = generated(12, 8)
    expected = enumerated(instance)
    front = run_solver(instance, solver, limits="7,8")
    assert front.status == "partial"
    assert front.proof.statuses(front.points)[6:8] == ["optimal", "optimal"]
    assert costs_of(front, instance)[7:9] == pytest.approx(expected[7:9])
    assert_valid_bounds(front, expected)


@pytest.mark.parametrize("limits", ["0", "13", "5-3", "a", "1,,2"])
def test_bad_limits_are_refused(limits):
    with pytest.raises(InputError, match="from 1 to 12"):
        run_solver(generated(12, 8), "highs", limits=limits)


@pytest.mark.parametrize("solver", EXACT)
def test_with_no_time_the_bounds_are_still_valid(solver):
    instance = generated(12, 8)
    front = run_solver(instance, solver, seconds=1e-6)
    assert front.status == "partial"
    assert_valid_bounds(front, enumerated(instance))
