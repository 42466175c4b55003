"""Cuts against every set of suppliers, and their strength against the hull's own LP."""

from itertools import product

import numpy as np
import pytest
from basnet_cases import KINDS, build, feasible
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from sourcebench.models.basnet.exact import hull_cuts
from sourcebench.models.basnet.exact.hull_bound import HullBound

SETS = np.array(list(product((False, True), repeat=7)))


def extra_costs(instance, sets=SETS):
    return np.array([instance.evaluator.cost(each) for each in sets]) - instance.base_cost


def cuts_at(instance, y, upper, penalty, rounds):
    """The values and charges of the cuts that a one-item instance gets at `y`."""
    bound, zero = HullBound(instance.evaluator, lambda: False), np.zeros(1, dtype=np.int64)
    pool, keys = bound.pool, zero.copy()
    for _ in range(rounds):
        arguments = bound._offers, zero, keys, y, upper, penalty, 0.0, True
        hull_cuts.add_violated_cuts(bound._separator, pool, *arguments)
        values, charges = pool.values[0, : pool.counts[0]], np.zeros((pool.counts[0], len(y)))
        charges[:, pool.bidders[0]] = pool.charges[0, : pool.counts[0]]
        keys[0] = (values - charges @ y).argmax()
    return values, charges


@pytest.mark.parametrize("kind", KINDS)
@given(
    seed=st.integers(0, 10**6),
    y=st.lists(st.sampled_from([0, 0, 1e-8, 0.2, 0.35, 0.5, 0.9, 1]), min_size=7, max_size=7),
    fixed_out=st.integers(0, 3),
)
def test_cuts_hold_for_every_set_and_reach_the_hull(kind, seed, y, fixed_out):
    instance, y = feasible(kind, seed, 7, 1), np.array(y, dtype=float)
    upper = np.where((y == 0) & (np.arange(7) < fixed_out), 0.0, 1.0)
    costs, penalty = extra_costs(instance), 10 * (instance.highest_cost - instance.base_cost) + 1
    values, charges = cuts_at(instance, y, upper, penalty, rounds=12)

    rounding = 1e-15 * instance.highest_cost
    assert ((values[:, None] - charges @ SETS.T).max(axis=0) <= costs + rounding).all()
    mix = linprog(
        np.minimum(costs, penalty) / penalty, SETS.T, y, np.ones((1, len(SETS))), [1], (0, None)
    )
    assert (values - charges @ y).max() >= (mix.fun - 1e-6) * penalty


def test_a_hull_cut_counts_whole_suppliers_where_the_lp_does_not():
    # Two of the three cheap suppliers are needed, so a y that sums to 1.8 covers 90% of a pair.
    instance = build([[1, 1, 1, 2]], [10], capacity=[[6, 6, 6, 10]])
    y = np.array([0.6, 0.6, 0.6, 1.0])
    values, charges = cuts_at(instance, y, np.ones(4), 100.0, rounds=12)
    # The LP buys everything at price 1. One cheap supplier alone leaves 4 units at price 2.
    assert (values - charges @ y).max() == pytest.approx(0.2 * 4)


def test_cuts_stay_valid_when_an_item_needs_many_suppliers():
    """Its sets are too large to store, and its search is cut short."""
    rng = np.random.default_rng(1)
    instance = build(rng.uniform(1, 2, (1, 60)), [100], capacity=rng.uniform(3, 6, (1, 60)))
    y = rng.uniform(0.3, 0.7, 60)
    values, charges = cuts_at(instance, y, np.ones(60), 1e3, rounds=3)
    sets = rng.random((300, 60)) < y
    assert (values - charges @ y).max() > values[0]
    assert ((values[:, None] - charges @ sets.T).max(axis=0) <= extra_costs(instance, sets)).all()
