from itertools import product

import numpy as np
import pytest
from basnet_cases import KINDS, feasible, generated, sets_within
from hypothesis import given
from hypothesis import strategies as st
from rational import awkward_basnet
from scipy.optimize import linprog

from sourcebench.models.basnet.exact import cut_lp
from sourcebench.models.basnet.exact.hull_bound import HullBound
from sourcebench.models.basnet.proof import FREE, IN, OUT, cutoff_below


def assert_loses_no_cheaper_set(instance, states, limit, margin):
    suppliers, base = len(states), instance.base_cost
    sets = np.array(list(product((False, True), repeat=suppliers)))
    costs = np.array([instance.evaluator.cost(each) for each in sets])

    def least(states, limit):
        fits = sets[:, states == IN].all(axis=1) & ~sets[:, states == OUT].any(axis=1)
        return costs[fits & (sets.sum(axis=1) <= limit)].min(initial=np.inf)

    best, hull = least(states, limit), HullBound(instance.evaluator, lambda: False)
    cutoff = best + margin * (best - base) + 1e-11 * best + 1e-300
    result = hull.bound(states, limit, 0.0, cutoff, None, 60)
    for selected in result.sets:
        assert selected.sum() <= limit
        cutoff = cutoff_below(instance.evaluator.cost(selected), base)
    assert result.bound <= best * (1 + 1e-15)
    assert best >= cutoff or least(result.states, limit) <= best * (1 + 1e-15)
    for k, bound in enumerate(result.by_limit, 1):
        assert bound <= least(np.full(suppliers, FREE), k) * (1 + 1e-15)


@pytest.mark.parametrize("kind", KINDS)
@given(
    seed=st.integers(0, 10**6),
    states=st.lists(st.sampled_from([FREE, FREE, FREE, IN, OUT]), min_size=7, max_size=7),
    vacant=st.integers(1, 4),
    margin=st.sampled_from([1e-8, 0.1, 1e3]),
)
def test_bounds_and_fixings_lose_no_cheaper_set(kind, seed, states, vacant, margin):
    states = np.array(states)
    limit = min(int((states == IN).sum()) + vacant, 7)
    assert_loses_no_cheaper_set(feasible(kind, seed, 7, 4), states, limit, margin)


@pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(range(25, 1500), marks=pytest.mark.slow)]
)
def test_bounds_hold_on_awkward_numbers(seeds):
    checked = 0
    for seed in seeds:
        instance = awkward_basnet(seed, 6)
        suppliers = len(instance.suppliers)
        if instance.evaluator.min_cost < np.inf:
            limit, checked = 1 + seed % suppliers, checked + 1
            assert_loses_no_cheaper_set(instance, np.full(suppliers, FREE), limit, 1e-8)
    assert checked


def test_the_root_reaches_the_lp_over_every_items_sets():
    instance, limit = generated(10, 12, seed=1), 6
    evaluator, sets = instance.evaluator, np.array(sets_within(instance, 10))
    items, no_shares = len(evaluator.offers), np.empty((0, 0))
    columns = [
        (item, each, cost)
        for item in range(items)
        for each in sets[sets.sum(axis=1) <= limit]
        if (cost := evaluator._item_cost(item, np.flatnonzero(each), no_shares)) < np.inf
    ]
    covers, weights = (
        np.zeros((items * 10 + 1, len(columns) + 10)),
        np.zeros((items, len(columns) + 10)),
    )
    for at, (item, each, _) in enumerate(columns):
        covers[item * 10 : item * 10 + 10, at], weights[item, at] = each, 1
    covers[:-1, -10:], covers[-1, -10:] = -np.tile(np.eye(10), (items, 1)), 1
    costs, sides = [each[2] for each in columns] + [0] * 10, [0] * (items * 10) + [limit]
    hull = instance.base_cost + linprog(costs, covers, sides, weights, np.ones(items), (0, 1)).fun

    best = min(evaluator.cost(each) for each in sets if each.sum() == limit)
    pool = HullBound(evaluator, lambda: False)
    root = pool.bound(np.full(10, FREE), limit, 0.0, best, None, 60)
    assert hull < best
    assert hull - 0.1 * (best - hull) <= root.by_limit[limit - 1] <= hull * (1 + 1e-9)


def test_the_lp_over_the_pool_equals_scipys():
    instance = generated(30, 20)
    hull = HullBound(instance.evaluator, lambda: False)
    for limit in (8, 14):
        hull.bound(np.full(30, FREE), limit, 0.0, np.inf, None, 0.0)
    pool, basis, rng = hull.pool, hull._basis, np.random.default_rng(0)
    items, places = np.nonzero(np.arange(pool.values.shape[1]) < pool.counts[:, None])
    rows = np.hstack([pool.charges[items, places], np.eye(20)[items]])
    rows, costs = np.vstack([-rows, [1] * 30 + [0] * 20]), [0] * 30 + [1] * 20
    for limit in range(6, 20):
        lower, gains = 1.0 * (rng.random(30) < 0.05), np.zeros(30)
        upper = np.maximum(lower, rng.random(30) < 0.9)
        bounds = [*zip(lower, upper, strict=True), *[(None, None)] * 20]
        expected = linprog(costs, rows, [*-pool.values[items, places], limit], bounds=bounds).fun
        assert cut_lp.solve_cut_lp(pool, basis, lower, upper, limit, 1e7, 1e-9, 10**4)
        value = cut_lp.combine_cuts(pool, basis, gains)
        assert value - gains @ basis.y == pytest.approx(expected, rel=1e-8)


def test_another_pool_continues_from_a_stored_basis():
    instance, states = generated(30, 20), np.full(30, FREE)
    first = HullBound(instance.evaluator, lambda: False)
    root = first.bound(states, 10, 0.0, np.inf, None, 60)
    # With no time for new cuts, the bound can only come from the stored ones.
    second = HullBound(instance.evaluator, lambda: True)
    again = second.bound(states, 10, 0.0, np.inf, first.stored_basis(), 0.0)
    assert again.bound == pytest.approx(root.bound, rel=1e-9)
    assert root.bound > instance.evaluator.min_cost
