"""Solves one item's fixed-charge problem by branch-and-bound, to make a cut valid.

Each supplier has a *charge*. The problem is to find the set of suppliers with the least sum of the
item's cost and their charges. If no set is below v, then `cost + charges . y >= v` is a valid cut.
Every bound comes from duals, less an allowance for rounding, so no LP needs to be solved exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sourcebench.models.basnet.item_lp import (
    CAP,
    COST,
    DEFECT,
    FIRST_OFFER,
    LATE,
    SHARE,
    solve_item,
    workspace,
)
from sourcebench.models.basnet.scaling import TOLERANCE
from sourcebench.models.numeric.arrays import Bools, Floats, Ints
from sourcebench.models.numeric.jit import inner_kernel, summing_kernel

MAX_MEMBERS = 12
"""The size of the largest stored set."""

_USED = 1e-11
"""A smaller share is rounding error."""
_ERROR = 4 * TOLERANCE
"""The relative error allowed for in the duals: the evaluator's tolerance, and rounding."""
_SAME = 1e-11
"""A set must be below the value by this fraction to count as cheaper."""


class ItemSearch(NamedTuple):
    """The working arrays. The LP has columns only for suppliers that some duals have favoured."""

    lp: Floats
    suppliers: Ints
    """The supplier of each column."""
    unpaid: Floats
    """Each supplier's charge at this node: 0 if it is fixed in, and infinite if it is out."""
    gains: Floats
    duals: Floats
    branches: Ints
    """By depth: the supplier that is fixed in, or out."""
    bases: Ints
    members: Ints
    """The suppliers that the last LP buys from."""


class KnownSets(NamedTuple):
    """The sets that the searches have found, by item. The one unused for longest is replaced."""

    members: NDArray[np.int32]
    """[item, place] -> the suppliers, in the first `sizes[item, place]` entries."""
    sizes: NDArray[np.int32]
    costs: Floats
    last_used: Ints
    counts: Ints
    clock: Ints


def item_search(suppliers: int) -> ItemSearch:
    return ItemSearch(
        workspace(suppliers),
        np.zeros(FIRST_OFFER + suppliers, np.int64),
        np.zeros(suppliers),
        np.zeros(suppliers),
        np.zeros(3),
        np.zeros(suppliers, np.int64),
        np.zeros((suppliers + 1, 3), np.int64),
        np.zeros(suppliers, np.int64),
    )


def known_sets(items: int, places: int) -> KnownSets:
    return KnownSets(
        np.zeros((items, places, MAX_MEMBERS), np.int32),
        np.zeros((items, places), np.int32),
        np.zeros((items, places)),
        np.zeros((items, places), np.int64),
        np.zeros(items, np.int64),
        np.zeros(1, np.int64),
    )


@summing_kernel
def dual_bound(
    offers: Floats, duals: Floats, costed: bool, charges: Floats, gains: Floats
) -> tuple[float, float]:
    """The demand's dual, and the sum of what the offers gain above their charges.

    The first less the second is a lower bound. `gains` gets each offer's gain. Both allow for
    rounding errors. `offers` is [field, supplier]. Without costs, `duals` is a Farkas ray.
    """
    demand, defect, late = duals[0], min(duals[1], 0.0), min(duals[2], 0.0)
    # Rates were rounded before their limit was subtracted, and a scaled limit is at most 4.
    error = _ERROR * (abs(demand) - 5 * (defect + late))
    total, weight = 0.0, 1.0 * costed
    for supplier in range(len(gains)):
        value = demand + error + defect * offers[DEFECT, supplier] + late * offers[LATE, supplier]
        saving = value - weight * offers[COST, supplier]
        gain = offers[CAP, supplier] * (saving if saving > 0 else 0.0)
        gains[supplier] = gain
        # For a ray, an infinite charge gives NaN here, and so the supplier still stays out.
        net = gain - weight * charges[supplier]
        total += net if net > 0 else 0.0
    return demand - error, total


@inner_kernel
def put_column(search: ItemSearch, column: int, offers: Floats, supplier: int) -> None:
    search.suppliers[column] = supplier
    for row in range(CAP + 1):
        search.lp[row, column] = offers[row, supplier]


@inner_kernel
def _solve_node(
    search: ItemSearch, offers: Floats, columns: int, depth: int, enough: float
) -> tuple[float, bool, int]:
    """A lower bound without the paid charges, whether the LP has a solution, and its columns.

    A supplier that is not fixed pays its charge in proportion to the capacity that it uses.
    """
    lp, unpaid, gains = search.lp, search.unpaid, search.gains
    while True:
        for column in range(FIRST_OFFER, columns):
            supplier = search.suppliers[column]
            cap, is_out = offers[CAP, supplier], unpaid[supplier] == np.inf
            lp[CAP, column] = 0.0 if is_out else cap
            lp[COST, column] = offers[COST, supplier] + (0.0 if is_out else unpaid[supplier] / cap)
        solved = solve_item(lp, columns, search.bases[depth], search.duals) < np.inf
        demand, gained = dual_bound(offers, search.duals, solved, unpaid, gains)
        bound = (demand - gained if solved else np.inf) if demand > gained else 0.0
        if bound >= enough:
            return bound, solved, columns
        for column in range(FIRST_OFFER, columns):
            gains[search.suppliers[column]] = 0.0
        entering, best = -1, 0.0
        for supplier in range(len(gains)):
            net = gains[supplier] - solved * unpaid[supplier]
            if net > best:
                entering, best = supplier, net
        if entering < 0:
            return bound, solved, columns
        put_column(search, columns, offers, entering)
        columns += 1


@inner_kernel
def search_item(
    search: ItemSearch,
    known: KnownSets,
    item: int,
    offers: Floats,
    charges: Floats,
    raisable: Bools,
    value: float,
    max_nodes: int,
    max_sets: int,
) -> tuple[float, int]:
    """A lower bound, up to `value`, on the item's cost plus charges, and the sets stored.

    A supplier whose charge is infinite is left out. If a set is below `value`, the charges of its
    `raisable` members are raised; if it has none, it is stored in `known`. After `max_sets` of
    those the search ends with a bound of 0, and after `max_nodes` it no longer branches.
    """
    lp, unpaid, branches, bases = search.lp, search.unpaid, search.branches, search.bases
    for supplier in range(len(charges)):
        unpaid[supplier] = charges[supplier]
    bases[0, 0], bases[0, 1], bases[0, 2] = 0, 1, 2
    columns, depth, nodes, stored = FIRST_OFFER, 0, 0, 0
    while True:
        nodes, paid = nodes + 1, 0.0
        for level in range(depth):
            paid += charges[branches[level]] * (unpaid[branches[level]] == 0)
        bound, solved, columns = _solve_node(search, offers, columns, depth, value - paid)
        bound += paid * (1 - _ERROR)
        cost, charged, size, raisables, branch, best_score = 0.0, 0.0, 0, 0, -1, 0.0
        for column in range(FIRST_OFFER, columns if solved and bound < value else 0):
            supplier, share = search.suppliers[column], lp[SHARE, column]
            if share > _USED:
                cost, charged = cost + share * offers[COST, supplier], charged + charges[supplier]
                search.members[size] = supplier
                size, raisables = size + 1, raisables + raisable[supplier]
                # Branch on a large charge that is paid only in part.
                filled = share / lp[CAP, column]
                score = unpaid[supplier] * (filled + 0.5) * (1.5 - filled)
                if filled < 1 - _USED and score > best_score:
                    branch, best_score = supplier, score
        if size and cost + charged < value * (1 - _SAME) and nodes < max_nodes:
            if raisables:
                for supplier in search.members[:size]:
                    charges[supplier] += raisable[supplier] * (value - cost - charged) / raisables
                    unpaid[supplier] = charges[supplier]
                for supplier in branches[:depth]:
                    unpaid[supplier] = np.inf if unpaid[supplier] == np.inf else 0.0
                continue
            value = cost + charged
            stored += _store(known, item, search.members[:size], cost)
            if stored >= max_sets:
                return 0.0, stored
        if branch >= 0 and nodes < max_nodes:
            branches[depth], unpaid[branch] = branch, 0.0  # in first, and later out
            depth += 1
        else:
            value = min(value, bound)
            while depth and unpaid[branches[depth - 1]] == np.inf:
                depth -= 1
                unpaid[branches[depth]] = charges[branches[depth]]
            if depth == 0:
                return value, stored
            unpaid[branches[depth - 1]] = np.inf
        for place in range(3):
            bases[depth, place] = bases[depth - 1, place]


@inner_kernel
def _store(known: KnownSets, item: int, members: Ints, cost: float) -> bool:
    if len(members) > MAX_MEMBERS:
        return False
    place = replaceable(known.last_used[item], known.counts[item])
    known.counts[item] = max(known.counts[item], place + 1)
    known.sizes[item, place] = len(members)
    for at in range(len(members)):
        known.members[item, place, at] = members[at]
    known.costs[item, place], known.last_used[item, place] = cost, known.clock[0]
    return True


@inner_kernel
def replaceable(last_used: Ints, count: int) -> int:
    """The first empty place after `count` full ones, or else the place unused for longest."""
    if count < len(last_used):
        return count
    place = 0
    for other in range(count):
        if last_used[other] < last_used[place]:
            place = other
    return place
