import pytest
from feng_cases import AIRLINE, KINDS, assert_proves, enumerated, random_case
from mip_backends import backends
from solving import run_solver

import sourcebench
from sourcebench.models.mip import epsilon_constraint


@pytest.mark.parametrize("solver", ["highs", "highs-plain"])
@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS, start=1)))
def test_highs_equals_enumeration(solver, seed, kind):
    instance = random_case(seed, kind=kind, max_services=3)
    assert_proves(run_solver(instance, solver, starts=False), enumerated(instance))


def test_highs_shares_regions_among_workers(monkeypatch):
    monkeypatch.setattr(epsilon_constraint, "_SECONDS_BEFORE_POOL", 0.0)
    assert_proves(run_solver(sourcebench.load("feng-airline"), "highs", workers=2), AIRLINE)


@pytest.mark.parametrize("backend", backends("scip", "gurobi", "cplex"))
def test_mip_equals_enumeration(backend):
    for seed, kind in enumerate(KINDS[:3], start=1):
        instance = random_case(seed, kind=kind, max_services=3)
        front = run_solver(instance, "mip", starts=False, backend=backend)
        assert_proves(front, enumerated(instance))
        assert {point.engine for point in front.points} == {backend}
