import pytest
from basnet_cases import (
    KINDS,
    assert_proves,
    assert_valid_bounds,
    costs_of,
    enumerated,
    feasible,
    generated,
)
from solving import run_solver

from sourcebench.data.formats.fronts import front_from_document, front_to_document
from sourcebench.data.generators.generation import generate_instance
from sourcebench.models.basnet.exact import branch_and_bound
from sourcebench.models.basnet.exact.scheduler import Scheduler
from sourcebench.models.core.errors import InputError


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 100), marks=pytest.mark.slow)])
def test_hybrid_equals_enumeration_past_one_block_of_items(kind, seeds):
    for seed in seeds:
        instance = feasible(kind, seed, 11, 17)
        assert_proves(run_solver(instance, "hybrid", starts=False), instance, enumerated(instance))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(1), pytest.param(range(1, 51), marks=pytest.mark.slow)])
def test_hybrid_and_highs_agree(kind, seeds):
    for seed in seeds:
        instance = feasible(kind, seed, 17 + seed % 4, 3 + seed % 5)
        by_highs = run_solver(instance, "highs", starts=seed % 2)
        assert by_highs.status == "complete"
        front = run_solver(instance, "hybrid", starts=False)
        assert_proves(front, instance, costs_of(by_highs, instance))


@pytest.fixture(params=["lagrangian", "hull"])
def one_tree(request, monkeypatch):
    """Makes `hybrid` use that tree alone."""

    def chosen(scheduler, limit):
        tree = scheduler._trees[limit][request.param == "hull"]
        return tree if tree.is_ready else None

    monkeypatch.setattr(Scheduler, "_better_tree", chosen)
    monkeypatch.setattr(Scheduler, "_covering_search", lambda *_: None)
    return request.param


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 60), marks=pytest.mark.slow)])
def test_each_tree_alone_equals_enumeration(one_tree, kind, seeds):
    for seed in seeds:
        instance = feasible(kind, seed, 11, 14)
        front = run_solver(instance, "hybrid", starts=False, workers=1 + seed % 2)
        assert_proves(front, instance, enumerated(instance))


def test_hybrid_resumed_many_times_reaches_the_same_proof(monkeypatch):
    instance = generated(24, 12)
    expected = costs_of(run_solver(instance, "hybrid"), instance)
    for tree in ("lagrangian", "hull"):
        # Count steps instead of seconds, so that every machine stops in the same places.
        steps = []

        def chosen(scheduler, running, tree=tree, steps=steps):
            limits = scheduler._table.open_limits()
            steps.append(None)
            if limits and len(steps) % 25:
                return scheduler._trees[limits[-1]][tree == "hull"]
            return None

        monkeypatch.setattr(Scheduler, "choose", chosen)
        monkeypatch.setattr(branch_and_bound, "_MAX_STEP", 0.0)
        front, searches = None, []
        for _ in range(300):
            front = run_solver(instance, "hybrid", starts=False, known=front)
            assert_valid_bounds(front, expected)
            if front.status == "complete":
                break
            front = front_from_document(front_to_document(front))
            searches += front.proof.searches
        assert {bool(search.bounds) for search in searches} == {tree == "hull"}
        assert_proves(front, instance, expected)


def test_ties_are_proven_by_the_hull_bound():
    instance = generate_instance("basnet", suppliers=40, items=12, seed=1, family="whole")
    front = run_solver(instance, "hybrid", limits="16-40")
    by_highs = run_solver(instance, "highs-plain", limits="16,19")
    assert "hull" in front.proof.engines
    assert set(front.proof.statuses(front.points)[15:]) == {"optimal"}
    for limit in (16, 19):
        expected = costs_of(by_highs, instance)[limit]
        assert costs_of(front, instance)[limit] == pytest.approx(expected, rel=1e-9)


def test_saved_nodes_need_one_bound_each():
    document = front_to_document(run_solver(generated(6, 3), "hybrid"))
    nodes = ["1?????", "0?????"]
    document["searches"] = [{"max_suppliers": 3, "target": 9e9, "open": nodes, "bounds": [1.0]}]
    with pytest.raises(InputError, match="1 bounds at limit 3: it needs one for each of its 2"):
        front_from_document(document)
