"""The compiled depth-first branch-and-bound over the suppliers, at one limit."""

from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.evaluation import Evaluator
from sourcebench.models.basnet.exact.lagrangian import (
    Relaxation,
    WorkArrays,
    bound_node,
    work_arrays,
)
from sourcebench.models.basnet.item_lp import cost_bounds
from sourcebench.models.basnet.proof import IN, OUT
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import compiled
from sourcebench.models.numeric.simd import WIDTH, Singles, aligned_zeros, load, store

_NODE_STEPS = 19
_LEAF_STEPS = 30
"""Evaluating a set takes about as long as this many steps."""


class SearchNode(NamedTuple):
    """A subproblem: each supplier's state, and the point from which `bound_node` starts."""

    states: Ints
    start: Singles


class SearchResult(NamedTuple):
    """The result of a limited number of steps below a node."""

    open_nodes: list[SearchNode]
    """Shallowest first. No set outside them is cheaper than both the target and `cheapest`."""
    cheapest: Ints | None
    """The states of the cheapest set below the target, if one was found."""
    steps: int


def search_below(
    relaxation: Relaxation,
    evaluator: Evaluator,
    node: SearchNode,
    limit: int,
    target: float,
    steps: int,
) -> SearchResult:
    """Looks below `node`, for about `steps` steps, for sets with a scaled cost under `target`."""
    # The stack grows only when a supplier is fixed in, so the limit bounds its depth.
    states = np.empty((limit + 2, len(node.states)), dtype=np.int64)
    starts = aligned_zeros(limit + 2, len(node.start))
    states[0], starts[0] = node
    work, cheapest, depth, spent = work_arrays(relaxation), None, 1, 0
    while depth > 0 and spent < steps:
        depth, taken, at_leaf = _branch(
            relaxation, work, evaluator.offers, states, starts, depth, limit, target, steps - spent
        )
        spent += taken
        if at_leaf:
            cost = (evaluator.cost(states[depth] == IN) - evaluator.base_cost) / relaxation.unit
            if cost < target:
                target, cheapest = cost, states[depth].copy()
    open_nodes = [SearchNode(states[place].copy(), starts[place].copy()) for place in range(depth)]
    return SearchResult(open_nodes, cheapest, spent)


@compiled
def _branch(
    relaxation: Relaxation,
    work: WorkArrays,
    offers: Floats,
    states: Ints,
    starts: Singles,
    depth: int,
    limit: int,
    target: float,
    steps: int,
) -> tuple[int, int, bool]:
    """Returns the stack's depth, the steps taken, and whether it stopped for the evaluator.

    It does so at a set that may cost less than `target`, which is then `states[depth]`.
    """
    suppliers, no_shares, spent = states.shape[1], np.empty((0, 0)), 0
    while depth > 0 and spent < steps:
        current, start = states[depth - 1], starts[depth - 1]
        bound, supplier, taken = bound_node(
            relaxation, work, start, current, limit, target, _NODE_STEPS, False
        )
        spent += taken
        if bound >= target:
            depth -= 1
        elif supplier < 0:
            size = 0
            for member in range(suppliers):
                work.inside[size] = member
                size += current[member] == IN
            depth, spent = depth - 1, spent + _LEAF_STEPS
            if cost_bounds(offers, work.inside[:size], no_shares)[0] / relaxation.unit < target:
                return depth, spent, True
        else:
            # The branch with the supplier is searched first, then the branch without it.
            for member in range(suppliers):
                states[depth, member] = current[member]
            for slot in range(0, len(start), WIDTH):
                store(starts, depth * len(start) + slot, load(start, slot))
            current[supplier], states[depth, supplier] = OUT, IN
            depth += 1
    return depth, spent, False
