import pytest
from basnet_cases import KINDS, assert_proves, assert_valid_bounds, enumerated, feasible, generated
from commands import run
from mip_backends import backends, needs
from rational import awkward_basnet, basnet_set_costs, least_by_limit
from solving import run_solver

from sourcebench.models.core.errors import InputError
from sourcebench.models.mip.backends import check_backend
from sourcebench.models.mip.program import Answer

OTHERS = backends("scip", "gurobi", "cplex", slow=("cbc", "glpk", "appsi_highs"))


@pytest.mark.parametrize("backend", OTHERS)
def test_fronts_equal_enumeration(backend):
    for seed, kind in enumerate(KINDS):
        instance, model = feasible(kind, seed, 8, 4), ("tight", "printed")[seed % 2]
        front = run_solver(instance, "mip", starts=seed == 0, backend=backend, model=model)
        assert_proves(front, instance, enumerated(instance))
        assert front.options["backend"] == backend and backend in front.proof.engines


@pytest.mark.slow
@pytest.mark.parametrize("backend", backends("scip", "gurobi", "cplex"))
def test_bounds_hold_in_rational_arithmetic_on_badly_scaled_numbers(backend):
    proven = 0
    for instance in (awkward_basnet(seed, most_suppliers=6) for seed in range(150)):
        if (expected := least_by_limit(basnet_set_costs(instance)))[-1] < float("inf"):
            front = run_solver(instance, "mip", starts=False, backend=backend)
            assert (front.proof.bounds <= expected[1:] * (1 + 2e-9)).all()
            proven += front.status == "complete"
    assert proven > 70


@needs("scip")
def test_a_partial_front_can_be_resumed_on_another_back_end():
    instance = generated(8, 4)
    partial = run_solver(instance, "mip", starts=False, limits="7,8")
    assert partial.status == "partial"
    front = run_solver(instance, "mip", starts=False, known=partial, backend="scip")
    assert_proves(front, instance, enumerated(instance))
    assert (front.proof.engines[0], front.proof.engines[-1]) == ("scip", "highs")


@needs("scip")
def test_a_back_end_that_fails_proves_nothing_and_is_named(monkeypatch):
    check_backend("scip")
    monkeypatch.setattr("sourcebench.models.mip.scip.Scip.solve", lambda *_: Answer())
    front = run_solver(instance := generated(8, 4), "mip", backend="scip")
    assert front.status == "partial" and "SCIP could not close limits" in front.message
    assert_valid_bounds(front, enumerated(instance))


@pytest.mark.parametrize("backend", backends("gurobi", "cplex"))
def test_an_instance_that_a_licence_does_not_cover_is_refused_before_the_run(backend):
    try:
        check_backend(backend, 2001, 1)
    except InputError:
        outcome = run("solve", "basnet-100x50-01", "--solver", "mip", "--set", f"backend={backend}")
        assert outcome.status == 2 and "does not cover a model of 5,100 variables" in outcome.err
    else:
        pytest.skip("the licence has no size limit")
