"""Finds, for each item, the cut `cost + charges . y >= value` that a fractional y violates most.

An *LP cut* comes from the duals of the item's LP with capacities scaled by y. A *hull cut* comes
from the convex hull of its integer solutions: y must cover a mix of sets that each supply the item
alone. The cheapest mix is found by column generation, and its duals are the charges.
Within an item, suppliers are numbered as in `CutPool.bidders`.
"""

from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.exact.cut_pool import CutPool, add_cut, by_bidder, cut_at, dot
from sourcebench.models.basnet.exact.item_search import (
    ItemSearch,
    KnownSets,
    dual_bound,
    item_search,
    known_sets,
    put_column,
    search_item,
)
from sourcebench.models.basnet.exact.mix_lp import (
    INTEGRAL,
    MAX_ROWS,
    MixLp,
    mix_lp,
    solve_mix,
    start_mix,
)
from sourcebench.models.basnet.item_lp import (
    CAP,
    DEFECT,
    FIRST_OFFER,
    LATE,
    SHARE,
    set_penalty,
    solve_item,
    violation,
)
from sourcebench.models.numeric.arrays import Bools, Floats, Ints
from sourcebench.models.numeric.jit import inner_kernel, kernel

_KNOWN_SETS = 192
_MAX_SEARCHES = 40
_MAX_NODES = 5000
_SETS_PER_SEARCH = 4
_ACCEPTED_LOSS = 0.2
"""Column generation ends when the cut has lost at most this fraction of the possible violation."""


class Separator(NamedTuple):
    """One thread's working arrays, and the sets that it has found."""

    search: ItemSearch
    known: KnownSets
    mix: MixLp
    y: Floats
    upper: Floats
    charges: Floats
    raisable: Bools


def separator(items: int, bidders: int) -> Separator:
    parts = item_search(bidders), known_sets(items, _KNOWN_SETS), mix_lp(bidders, _KNOWN_SETS)
    y, upper, charges = np.zeros((3, bidders))
    return Separator(*parts, y, upper, charges, np.zeros(bidders, np.bool_))


@kernel
def add_violated_cuts(
    work: Separator,
    pool: CutPool,
    offers: Floats,
    items: Ints,
    keys: Ints,
    y: Floats,
    upper: Floats,
    penalty: float,
    tolerance: float,
    hull: bool,
) -> float:
    """Adds LP cuts, and `hull` cuts, that exceed the item's key cut at y by `tolerance`.

    Returns the sum of the excesses. `offers` is [item, field, bidder], `upper` is 0 for suppliers
    that are fixed out, and `penalty` is the cost of leaving an item unsupplied.
    """
    total = 0.0
    for item in items:
        by_bidder(pool, item, y, work.y)
        by_bidder(pool, item, upper, work.upper)
        before = cost = cut_at(pool, item, keys[item], work.y)
        value, is_strongest = _lp_cut(work.search, offers[item], work.y, penalty, work.charges)
        for is_hull in range(2 if hull and not is_strongest else 1):
            if is_hull:
                value = _hull_cut(work, item, offers[item], penalty, cost + tolerance)
            if value > 0 and value - dot(work.charges, work.y) > cost + tolerance:
                add_cut(pool, item, value, work.charges)
                cost = value - dot(work.charges, work.y)
        total += cost - before
    return total


@inner_kernel
def _lp_cut(
    search: ItemSearch, offers: Floats, y: Floats, penalty: float, charges: Floats
) -> tuple[float, bool]:
    """Fills `charges`. Returns the cut's value, and whether no hull cut can be stronger at y."""
    lp, columns, basis = search.lp, FIRST_OFFER, search.bases[0]
    for supplier in range(len(y)):
        if y[supplier] > INTEGRAL and offers[CAP, supplier] > 0:
            put_column(search, columns, offers, supplier)
            lp[CAP, columns] *= y[supplier]
            columns += 1
    basis[0], basis[1], basis[2] = 0, 1, 2
    set_penalty(lp, penalty)
    solve_item(lp, columns, basis, search.duals)
    set_penalty(lp, 0.0)
    all_chosen = each_suffices = violation(lp) == 0
    for column in range(FIRST_OFFER, columns):
        if lp[SHARE, column] > 0:
            supplier = search.suppliers[column]
            all_chosen &= y[supplier] > 1 - INTEGRAL
            each_suffices &= offers[CAP, supplier] == 1
            each_suffices &= max(offers[DEFECT, supplier], offers[LATE, supplier]) <= 0
    return dual_bound(offers, search.duals, True, y, charges)[0], all_chosen or each_suffices


@inner_kernel
def _hull_cut(work: Separator, item: int, offers: Floats, penalty: float, needed: float) -> float:
    """Fills `work.charges`. Returns the cut's value, or 0 if no cut gives a cost above `needed`."""
    search, known, mix, y, upper, charges, raisable = work
    problem = search, known, item, offers, charges, raisable
    known.clock[0] += 1
    for supplier in range(len(y)):
        charges[supplier], raisable[supplier] = 0.0 if y[supplier] > INTEGRAL else np.inf, False
    start_mix(mix, penalty)
    rows, value, charged = 1, 0.0, 0.0
    for searches in range(_MAX_SEARCHES + 1):
        rows, charged = solve_mix(mix, known, item, y, rows, charges), 0.0
        for row in range(1, rows):
            charged += charges[mix.row_supplier[row]] * y[mix.row_supplier[row]]
        possible = mix.duals[0] - charged - needed
        if not possible > 0:
            return 0.0
        is_last = searches == _MAX_SEARCHES or rows > MAX_ROWS
        max_sets = _MAX_NODES if is_last else _SETS_PER_SEARCH
        value, stored = search_item(*problem, mix.duals[0], _MAX_NODES, max_sets)
        if stored == 0 or is_last or mix.duals[0] - value < _ACCEPTED_LOSS * possible:
            break
    if value - charged <= needed:
        return 0.0

    # Lifting: a supplier with y = 0 starts at its gain at the root, and rises as the cut needs.
    search_item(*problem, np.inf, 1, 1)
    dual_bound(offers, search.duals, True, y, search.gains)
    is_lifted = False
    for supplier in range(len(y)):
        if y[supplier] <= INTEGRAL and upper[supplier] > 0 and offers[CAP, supplier] > 0:
            charges[supplier], raisable[supplier], is_lifted = search.gains[supplier], True, True
    if is_lifted:
        value = search_item(*problem, value, _MAX_NODES, _MAX_NODES)[0]
    for supplier in range(len(y)):
        charges[supplier] = min(charges[supplier], value) if offers[CAP, supplier] > 0 else 0.0
    return value
