"""All three exact solvers, against enumeration, `basnet` and a published optimum."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mip_backends import backends
from rational import awkward_basnet
from solving import run_solver
from tender_cases import (
    TERMS,
    assert_front_is_enumerated,
    awards,
    document,
    least,
    price_break,
    random_document,
    rebate,
    tender,
)

import sourcebench
from sourcebench import InfeasibleError
from sourcebench.models.mip import epsilon_constraint as shared_search
from sourcebench.models.tender.problem import TenderInstance
from sourcebench.testing import assert_problem_conforms

SEEDS = st.integers(0, 2**32)
WITHOUT_REBATES = [term for term in TERMS if term != "rebates"]


def check(content, solvers=("highs", "hybrid"), **options):
    instance, every_award = TenderInstance.from_document(content), list(awards(content))
    for solver in solvers:
        if least(every_award, "suppliers") is None:
            with pytest.raises(InfeasibleError):
                run_solver(instance, solver, **options)
        else:
            front = run_solver(instance, solver, seconds=600, **options)
            assert_front_is_enumerated(content, front, every_award)
            assert sourcebench.verify(instance, front)
            assert all(
                (each.values <= 1.000001 * instance.worst_values()).all() for each in front.points
            )


def check_seed(seed):
    objectives = [["cost", "suppliers"]] * 3 + [["suppliers", "cost"], ["defects", "suppliers"]]
    terms, chance = (TERMS, WITHOUT_REBATES)[seed % 2], (0.25, 0.4, 0.6)[seed % 3]
    check(random_document(seed, terms, chance) | {"objectives": objectives[seed % 5]})


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(SEEDS)
def test_the_front_is_the_enumerated_one(seed):
    check_seed(seed)


@pytest.mark.slow
@settings(max_examples=2000, derandomize=True, deadline=None, database=None)
@given(SEEDS)
def test_thousands_of_fronts_are_the_enumerated_ones(seed):
    check_seed(seed)


@pytest.mark.parametrize("backend", backends("highs", "scip", slow=("gurobi", "cplex", "glpk")))
def test_every_back_end_agrees(backend):
    for seed in (3, 4):
        check(random_document(seed, chance=0.3), ["mip"], backend=backend)


@pytest.mark.parametrize(
    ("demand", "price", "keys", "front"),
    [
        pytest.param(
            [90],
            [[3]],
            {"price_breaks": [price_break("A", "S1", 100, 2)]},
            [(200, 1)],
            id="surplus for a break",
        ),
        pytest.param(
            [10],
            [[9]],
            {"rebates": [rebate("S1", 108, 0.25)]},
            [(81, 1)],
            id="surplus for a rebate",
        ),
        pytest.param(
            [10],
            [[9]],
            {"rebates": [rebate("S1", 1e15, 0.25)]},
            [(90, 1)],
            id="a rebate out of reach",
        ),
        pytest.param(
            [10], [[9]], {"rebates": [rebate("S1", 500, 1)]}, [(0, 1)], id="all is returned"
        ),
        pytest.param(
            [10],
            [[2, 4]],
            {"price_breaks": [price_break("A", "S1", 10, 3)]},
            [(20, 2), (30, 1)],
            id="a rising break",
        ),
        pytest.param(
            [10],
            [[3, 9]],
            {"capacity": [[11.9999999, None]], "price_breaks": [price_break("A", "S1", 12, 1)]},
            [(30, 1)],
            id="a break just out of reach",
        ),
        pytest.param(
            [10],
            [[3, 9]],
            {"capacity": [[10, None]], "rebates": [rebate("S1", 30.0000003, 0.5)]},
            [(30, 1)],
            id="a rebate just out of reach",
        ),
        pytest.param(
            [10],
            [[3, 9]],
            {"capacity": [[9.9999999, None]], "fixed_cost": [0, 50]},
            [(80.0000006, 2), (140, 1)],
            id="a tiny order pays the fixed cost",
        ),
        pytest.param(
            [1e9],
            [[3, 9]],
            {"required": ["S2"]},
            [(3e9 + 6, 2), (9e9, 1)],
            id="one unit of a billion",
        ),
        pytest.param(
            [10],
            [[3, 9]],
            {"required": ["S2"], "min_order": [[0, 4]]},
            [(54, 2), (90, 1)],
            id="a required minimum order",
        ),
        pytest.param(
            [0.5], [[3, 9]], {"required": ["S2"]}, [(4.5, 1)], id="a required order under one unit"
        ),
        pytest.param([10, 0], [[0, 0], [1, 1]], {}, [(0, 1)], id="free offers"),
        pytest.param([1], [[3, 4, 5]], {"max_share": [1 / 3]}, [(4, 3)], id="thirds"),
    ],
)
@pytest.mark.parametrize("solver", ["highs", "hybrid"])
def test_edge_cases(demand, price, keys, front, solver):
    found = run_solver(tender(demand, price, **keys), solver)
    assert found.status == "complete" and not found.rejected
    assert [each.values for each in found.points] == [pytest.approx(v, rel=1e-9) for v in front]


def as_tender(instance):
    return TenderInstance.from_document(instance.file_content() | {"problem": "tender"})


def check_against_basnet(family, suppliers, items, seed):
    basnet = sourcebench.generate(
        "basnet", suppliers=suppliers, items=items, family=family, seed=seed
    )
    expected = [
        pytest.approx(each.values, rel=1e-9) for each in run_solver(basnet, "hybrid").points
    ]
    for solver in ("highs", "hybrid"):
        front = run_solver(as_tender(basnet), solver)
        assert front.status == "complete" and [each.values for each in front.points] == expected


@pytest.mark.parametrize("seed", [197, 658, 1415, 2216, 2391, 2578])
@pytest.mark.parametrize("solver", ["highs", "hybrid"])
def test_numbers_very_near_to_their_limits_give_no_false_proof(seed, solver):
    basnet = awkward_basnet(seed)
    instance, front = as_tender(basnet), run_solver(as_tender(basnet), solver)
    known = [instance.evaluate(each.solution) for each in run_solver(basnet, "hybrid").points]
    assert front.proof.contradiction(known) is None


@pytest.mark.parametrize("family", ["uniform", "whole", "market"])
def test_without_terms_it_is_basnet(family):
    check_against_basnet(family, 7, 4, 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 9))
@pytest.mark.parametrize("family", ["uniform", "whole", "market"])
def test_without_terms_it_is_basnet_at_a_larger_size(family, seed):
    check_against_basnet(family, 14, 10, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 7))
@pytest.mark.parametrize("terms", ["min_order,price_breaks", "all", ",".join(WITHOUT_REBATES[2:])])
@pytest.mark.parametrize("family", ["whole", "market"])
def test_the_tree_agrees_with_the_mip(family, terms, seed):
    sizes = {"suppliers": 10, "items": 5 if family == "whole" else 30}
    instance = sourcebench.generate("tender", **sizes, family=family, terms=terms, seed=seed)
    first, second = (run_solver(instance, solver) for solver in ("highs", "hybrid"))
    assert first.status == second.status == "complete"
    assert [p.values for p in first.points] == [pytest.approx(p.values) for p in second.points]


def test_cap41_has_its_published_optimum(shared):
    text = (shared / "outside" / "facility" / "cap41.txt").read_text()
    numbers = np.array(text.split(), dtype=float)
    suppliers, items = numbers[:2].astype(int)
    capacity, fixed = numbers[2 : 2 + 2 * suppliers].reshape(-1, 2).T
    rows = numbers[2 + 2 * suppliers :].reshape(items, -1)
    content = document(rows[:, 0].tolist(), (rows[:, 1:] / rows[:, :1]).tolist())
    content |= {"items": list(map(str, range(items))), "total_capacity": capacity.tolist()}
    instance = TenderInstance.from_document(content | {"fixed_cost": fixed.tolist()})
    front = run_solver(instance, instance.preferred_solver())
    assert front.status == "complete"
    assert front.points[0].values[0] == pytest.approx(1_040_444.375, rel=1e-12)


def check_resolution(seed):
    """Each optimum under a limit on the defects is near a point, and no better than the bounds."""
    content = random_document(seed, chance=0.3) | {"objectives": ["cost", "defects", "suppliers"]}
    every_award, instance = list(awards(content)), TenderInstance.from_document(content)
    if (fewest := least(every_award, "defects")) is None:
        return
    front = run_solver(instance, "highs", resolution="10%")
    assert front.status == "partial" and front.message is None and not front.rejected
    values = np.array([point.values for point in front.points])
    assert (values <= 1.000001 * instance.worst_values()).all()
    margin = front.proof.certified_resolution(front.points) + 1e-6 * values.max(axis=0)
    assert front.proof.is_finished(front.points) and sourcebench.verify(instance, front)
    for limit in np.linspace(fewest * (1 + 1e-12), 1.1 * values[:, 1].max(), 4):
        for count in range(1, len(instance.suppliers) + 1):
            if (cost := least(every_award, "cost", defects=limit, suppliers=count)) is not None:
                assert (values <= np.array([cost, limit, count]) + margin).all(axis=1).any()


@pytest.mark.parametrize("seed", [4, 184])
def test_two_continuous_objectives_give_a_certified_resolution(seed):
    check_resolution(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300))
def test_the_certified_resolution_holds_on_many(seed):
    check_resolution(seed)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", "hybrid"])
def test_a_time_out_has_true_bounds_and_workers_resume_it(solver, monkeypatch):
    instance = sourcebench.generate("tender", suppliers=20, items=100)
    whole = run_solver(instance, "hybrid")
    partial = run_solver(instance, solver, seconds=whole.seconds / 4)
    assert partial.status == "partial" and partial.proof.contradiction(whole.points) is None
    monkeypatch.setattr(shared_search, "_SECONDS_BEFORE_POOL", 0.0)
    resumed = run_solver(instance, solver, known=partial, workers=2)
    assert resumed.status == "complete"
    assert [p.values for p in resumed.points] == [pytest.approx(p.values) for p in whole.points]


@pytest.mark.slow
def test_it_conforms_as_an_outside_problem_must():
    assert_problem_conforms("tender", sizes={"suppliers": 5, "items": 4, "terms": "all"})
