import math

import numpy as np
import pytest
from basnet_cases import costs_of, generated
from solving import run_solver

from sourcebench.models.basnet.exact import root_bounds
from sourcebench.models.basnet.exact.branch_and_cut import BranchAndCut
from sourcebench.models.basnet.exact.hull_bound import HullBound, NodeBound
from sourcebench.models.basnet.proof import FREE
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.run import Run

LIMIT = 6


def search_of(instance):
    roots = root_bounds.RootBounds(instance, Run(instance, Budget(None, None)))
    return BranchAndCut(roots, LIMIT), roots.table


@pytest.mark.parametrize("ends_in_time", [True, False])
def test_with_no_room_for_bases_it_is_depth_first_if_it_can_finish(monkeypatch, ends_in_time):
    instance = generated(24, 12)
    expected = costs_of(run_solver(instance, "highs-plain", limits=str(LIMIT)), instance)[LIMIT]
    monkeypatch.setattr(root_bounds, "_BASES_BYTES", 0)
    prediction = math.inf if ends_in_time else 0.0
    monkeypatch.setattr(BranchAndCut, "predicted_bound", lambda *_: prediction)
    (search, table), with_basis = search_of(instance), set()
    while not table.is_closed(LIMIT):
        search.step(1.0)
        assert table.bounds[LIMIT] <= expected * (1 + 1e-9)
        with_basis |= {node.start is not None for node in search.open_nodes()}
    assert table.costs[LIMIT] == pytest.approx(expected, rel=1e-9)
    assert search.nodes > 3
    assert all(with_basis) == ends_in_time


@pytest.mark.parametrize("nodes", [15, 40, 200])
def test_the_predicted_bound_of_a_tree_that_rises_by_one_at_each_level(monkeypatch, nodes):
    search, table = search_of(generated(24, 12))
    root = search.bound
    table.costs[LIMIT] = root + 20

    def bound(pool, states, *_):
        y, depth = np.full(len(states), 0.5), (states != FREE).sum()
        return NodeBound(root + depth, states, y, [], False, True, 0 * y)

    monkeypatch.setattr(HullBound, "bound", bound)
    while search.nodes < nodes:
        search.step(1.0)
    # Twice the time gives twice the nodes, which is one more level.
    earlier, later = (search.predicted_bound(factor * search.seconds) for factor in (99, 199))
    assert later - earlier == pytest.approx(1, rel=0.1)
