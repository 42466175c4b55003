from itertools import product

import numpy as np
import pytest
from basnet_cases import KINDS, feasible
from hypothesis import given
from hypothesis import strategies as st

from sourcebench.models.basnet.exact.lagrangian import (
    bound_node,
    first_point,
    relaxation_of,
    work_arrays,
)
from sourcebench.models.basnet.proof import FREE, IN, OUT


@pytest.mark.parametrize("kind", KINDS)
@given(
    seed=st.integers(0, 10**6),
    states=st.lists(st.sampled_from([FREE, FREE, FREE, IN, OUT]), min_size=7, max_size=7),
    vacant=st.integers(1, 4),
    random_duals=st.booleans(),
)
def test_bounds_and_fixings_lose_no_cheaper_set(kind, seed, states, vacant, random_duals):
    instance, states = feasible(kind, seed, 7, 3), np.array(states)
    relaxation, limit = relaxation_of(instance.evaluator.offers), int((states == IN).sum()) + vacant
    choices = [(False, True) if state == FREE else (state == IN,) for state in states]
    sets = [np.array(each) for each in product(*choices) if sum(each) <= limit]

    def min_cost(candidates):
        cost = min((instance.evaluator.cost(each) for each in candidates), default=np.inf)
        return (cost - instance.base_cost) / relaxation.unit

    best = min_cost(sets)
    # Barely above the best set, where rounding would matter.
    target = min(best * (1 + 1e-8) + 1e-9, 1.001)
    point = first_point(relaxation, limit, target)
    if random_duals:  # any duals must give a valid bound
        point[:48] = np.where(point[:48] > 0, np.random.default_rng(seed).uniform(0, 1e3, 48), 0)
    bound = bound_node(
        relaxation, work_arrays(relaxation), point, states, limit, target, 300, True
    )[0]

    assert bound <= best + 1e-10
    left = [each for each in sets if each[states == IN].all() and not each[states == OUT].any()]
    assert min_cost(left) == pytest.approx(best, abs=1e-10)
