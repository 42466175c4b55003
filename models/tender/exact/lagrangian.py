"""The Lagrangian bound of a node, which has each supplier in, out or free.

Once the suppliers are chosen, the items are independent. The link "an item uses a supplier only if
that is chosen" is relaxed with a *charge* for each item and supplier. The volume algorithm
(Barahona & Anbil 2000) improves the charges over a pool of known awards. Only the search of every
item, which adds to the pool, gives a bound.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import compiled, inner_kernel
from sourcebench.models.tender.item_search import best_award
from sourcebench.models.tender.segment_table import (
    CHARGE,
    COUNTS,
    MOST,
    SegmentTable,
)

_MAX_NODES, _MAX_LEAF_NODES = 20_000, 500_000
_TRUST = 0.25
_AVERAGING = 0.1
_FIRST_STEP, _MIN_STEP, _MAX_STEP = 0.3, 1e-4, 2.0
_FAILURES = 8


class Pool(NamedTuple):
    """Known awards, [item, slot]. When an item's slots are full, the longest unused is replaced."""

    sets: Ints
    """The award's suppliers, as bits. 0 for an empty slot."""
    costs: Floats
    used: Ints
    """The `clock` when it was last the best."""
    clock: Ints


class Node(NamedTuple):
    chosen: int
    """The suppliers that are in, as bits."""
    free: int
    room: int
    """How many of the free ones may still be chosen."""


@inner_kernel
def _is_allowed(members: int, node: Node) -> bool:
    if members == 0 or members & ~(node.chosen | node.free):
        return False
    members, count = members & node.free, 0
    while members:
        members, count = members & (members - 1), count + 1
    return count <= node.room


@inner_kernel
def _charged(members: int, charges: Floats, item: int) -> float:
    total = 0.0
    while members:
        total += charges[item, trailing_zeros(members)]
        members &= members - 1
    return total


@compiled
def search_items(
    table: SegmentTable, items: Ints, pool: Pool, node: Node, charges: Floats
) -> float:
    """A bound on the sum of the items' least costs with the `charges`.

    Without free suppliers it is that sum, or NaN if an item's search was not finished.
    """
    suppliers, total = charges.shape[1], 0.0
    conditions, shares = np.zeros((4, suppliers)), np.zeros(suppliers)
    for j in range(suppliers):
        conditions[COUNTS, j] = node.free >> j & 1
        conditions[MOST, j] = np.inf if (node.chosen | node.free) >> j & 1 else 0.0
    pool.clock[0] += 1
    for item in items:
        known, best, oldest = np.inf, 0, 0
        for slot in range(pool.sets.shape[1]):
            members = pool.sets[item, slot]
            oldest = slot if pool.used[item, slot] < pool.used[item, oldest] else oldest
            if members == 0:
                break
            if pool.costs[item, slot] < known and _is_allowed(members, node):
                cost = pool.costs[item, slot] + _charged(members & node.free, charges, item)
                if cost < known:
                    known, best = cost, slot
        for j in range(suppliers):
            conditions[CHARGE, j] = charges[item, j] * conditions[COUNTS, j]
        nodes = _MAX_NODES if node.free else _MAX_LEAF_NODES
        cost, bound = best_award(table, item, conditions, node.room, known, nodes, shares)
        if bound == np.inf:
            return np.inf
        if bound < cost and not node.free:
            return np.nan
        if cost < known:
            best, members = oldest, 0
            for j in range(suppliers):
                members |= (shares[j] > 0) << j
            pool.sets[item, best] = members
            pool.costs[item, best] = cost - _charged(members & node.free, charges, item)
        if cost < np.inf:
            pool.used[item, best] = pool.clock[0]
        total += bound
    return total


@compiled
def pool_cost(items: Ints, pool: Pool, chosen: int) -> float:
    """The least cost of known awards to the `chosen` suppliers."""
    total = 0.0
    for item in items:
        least = np.inf
        for slot in range(pool.sets.shape[1]):
            if pool.sets[item, slot] == 0:
                break
            if pool.sets[item, slot] & ~chosen == 0:
                least = min(least, pool.costs[item, slot])
        total += least
    return total


@compiled
def supplier_part(
    node: Node, fixed_costs: Floats, charges: Floats, gains: Floats
) -> tuple[float, int]:
    """The least fixed costs less charges of a set within the node, and its free members.

    It sets `gains` to each supplier's charges less its fixed cost.
    """
    total, picked = 0.0, 0
    for j in range(len(gains)):
        gains[j] = -fixed_costs[j]
        total += fixed_costs[j] * (node.chosen >> j & 1)
    for item in range(len(charges)):
        for j in range(len(gains)):
            gains[j] += charges[item, j]
    for _ in range(node.room):
        best, gain = -1, 0.0
        for j in range(len(gains)):
            if (node.free & ~picked) >> j & 1 and gains[j] > gain:
                best, gain = j, gains[j]
        if best < 0:
            break
        total, picked = total - gain, picked | 1 << best
    return total, picked


@compiled
def improve_charges(
    items: Ints,
    pool: Pool,
    node: Node,
    fixed_costs: Floats,
    sizes: Floats,
    charges: Floats,
    goal: float,
    target: float,
    iterations: int,
    mean_choice: Floats,
) -> float:
    """Raises the bound over the pool, in steps aimed at `target`, until it reaches `goal`.

    An item's charges move in proportion to its entry of `sizes`. `mean_choice` is set to how often
    each supplier was chosen.
    """
    suppliers = charges.shape[1]
    starts, sets, costs = _useful_awards(items, pool, node)
    trial, direction = charges.copy(), np.zeros(charges.shape)
    highest = np.empty(charges.shape)  # far from the last search, the pool says little
    for item in items:
        for j in range(suppliers):
            highest[item, j] = 2 * charges[item, j] + _TRUST * sizes[item]
    gains, choice = np.empty(suppliers), np.empty(suppliers)
    best_value, step, failures = -np.inf, _FIRST_STEP, 0
    if (starts[1:] == starts[:-1]).any():
        return np.inf
    for iteration in range(iterations):
        value, picked = supplier_part(node, fixed_costs, trial, gains)
        weight, norm = max(_AVERAGING, 1 / (iteration + 1)), 0.0
        for j in range(suppliers):
            choice[j] = picked >> j & 1
            mean_choice[j] += weight * (choice[j] - mean_choice[j])
        for place, item in enumerate(items):
            least, members = np.inf, 0
            for award in range(starts[place], starts[place + 1]):
                if costs[award] < least:
                    cost = costs[award] + _charged(sets[award], trial, item)
                    if cost < least:
                        least, members = cost, sets[award]
            value += least
            for j in range(suppliers):
                direction[item, j] += weight * ((members >> j & 1) - choice[j] - direction[item, j])
        if value > best_value:
            best_value, failures, step = value, 0, min(step * 1.15, _MAX_STEP)
            for item in items:
                for j in range(suppliers):
                    charges[item, j] = trial[item, j]
        else:
            failures += 1
            step *= 0.6 if failures % _FAILURES == 0 else 1.0
        for item in items:
            for j in range(suppliers):
                moves = (charges[item, j] > 0) | (direction[item, j] > 0)
                norm += moves * sizes[item] * direction[item, j] ** 2
        if best_value >= goal or norm == 0 or step < _MIN_STEP:
            break
        length = step * (target - best_value) / norm
        for item in items:
            for j in range(suppliers):
                moved = charges[item, j] + length * sizes[item] * direction[item, j]
                trial[item, j] = min(max(moved, 0.0), highest[item, j])
    return best_value


@compiled
def _useful_awards(items: Ints, pool: Pool, node: Node) -> tuple[Ints, Ints, Floats]:
    """Each item's awards within the node, with their free suppliers, unless one without is best."""
    starts = np.zeros(len(items) + 1, np.int64)
    sets, costs = np.empty(pool.sets.size, np.int64), np.empty(pool.sets.size)
    count = 0
    for place, item in enumerate(items):
        certain = pool_cost(items[place : place + 1], pool, node.chosen)
        sets[count], costs[count] = 0, certain
        count += certain < np.inf
        for slot in range(pool.sets.shape[1]):
            if pool.sets[item, slot] == 0:
                break
            if pool.costs[item, slot] < certain and _is_allowed(pool.sets[item, slot], node):
                sets[count], costs[count] = (
                    pool.sets[item, slot] & node.free,
                    pool.costs[item, slot],
                )
                count += 1
        starts[place + 1] = count
    return starts, sets, costs
