import numpy as np
import pytest
from basnet_cases import KINDS, enumerated, feasible, generated
from solving import run_solver

from sourcebench.models.basnet.exact import covering_kernel
from sourcebench.models.basnet.exact.covering import CoveringSearch
from sourcebench.models.basnet.exact.root_bounds import RootBounds
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.run import Run


def searched(instance, limit):
    """The bound that the search alone proves."""
    roots = RootBounds(instance, Run(instance, Budget(60, None)))
    search = CoveringSearch(roots, limit)
    while not roots.table.is_closed(limit):
        search.step(0.0)
    return roots.table.bounds[limit]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 60), marks=pytest.mark.slow)])
def test_the_search_equals_enumeration(kind, seeds):
    for seed in seeds:
        instance = feasible(kind, seed, 10, 9)
        expected = enumerated(instance)
        for limit in range(1, 7):
            assert searched(instance, limit) == pytest.approx(expected[limit], rel=1e-9)


def test_the_search_past_one_word_of_suppliers_equals_enumeration():
    instance = feasible("paper", 1, 70, 3)
    pairs = [np.isin(range(70), (i, j)) for i in range(70) for j in range(i)]
    expected = min(map(instance.evaluator.cost, pairs))
    assert expected < np.inf
    assert searched(instance, 2) == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
def test_the_search_stays_exact_when_old_rows_are_replaced(monkeypatch):
    added, add_row = [], covering_kernel.add_row
    monkeypatch.setattr(covering_kernel, "add_row", lambda *row: added.append(add_row(*row)))
    instance = generated(36, 25)
    bound = searched(instance, 7)
    assert len(added) > covering_kernel.ROWS
    monkeypatch.undo()
    assert bound == pytest.approx(
        run_solver(instance, "hybrid", limits=7).proof.bounds[6], rel=1e-9
    )


def test_a_restart_does_not_make_a_search_look_hopeless():
    instance = generated(50, 50)
    search = CoveringSearch(RootBounds(instance, Run(instance, Budget(1.0, None))), 6)
    search.seconds, first_restart = 1e6, search._next_restart
    assert search.is_hopeless
    while search._next_restart == first_restart:
        search.work(0.0, 0.0)[0]()
    assert not search.is_hopeless
