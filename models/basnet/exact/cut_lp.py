"""The LP over the pool of cuts: minimise the sum of the items' costs, within a supplier limit.

An item's cost is the largest of its cuts. This is the dual simplex method on `cut_basis`. Its duals
are weights on each item's cuts, and any weights give a valid bound, so it may stop at any step.
"""

import numpy as np

from sourcebench.models.basnet.exact.cut_basis import (
    BOUND,
    LIMIT,
    Basis,
    add_multiple,
    express,
    load_row,
    pivot,
    refresh,
    swap_key,
)
from sourcebench.models.basnet.exact.cut_pool import IN_USE, CutPool, add_charges, by_bidder, cut_at
from sourcebench.models.numeric.arrays import Floats
from sourcebench.models.numeric.jit import inner_kernel, kernel

_FEASIBILITY = 1e-10
_MIN_PIVOT = 1e-9
_NOISE, _TIE = 1e-10, 1e-18
"""Fractions of the target, well below the precision of a proof."""
_PIVOTS_BETWEEN_INVERSIONS = 100
_ITEMS_PER_SCAN = 16
_LISTED = 0.02
"""Between full scans, only items violated by this fraction of the largest violation are read."""
_EPSILON = float(np.finfo(np.float64).eps)


@kernel
def solve_cut_lp(
    pool: CutPool,
    basis: Basis,
    lower: Floats,
    upper: Floats,
    limit: int,
    target: float,
    tolerance: float,
    pivots: int,
) -> bool:
    """Pivots until the value reaches `target`, or the items' violations sum to `tolerance`.

    `lower` and `upper` are the bounds on y. Returns False if it needs more `pivots`.
    """
    y, items, duals, rates, keys = basis.y, basis.items, basis.duals, basis.rates, basis.keys
    pool.clock[0] += 1
    listed, at, threshold, value, age = 0, 0, 0.0, 0.0, _PIVOTS_BETWEEN_INVERSIONS
    for _ in range(pivots):
        if age >= _PIVOTS_BETWEEN_INVERSIONS:
            value, age = refresh(pool, basis, lower, upper, limit, _NOISE * target), 0
        if value >= target:
            return True

        # The entering row: a violated bound or limit, or else a violated cut.
        item, place, miss, sign = LIMIT, -1, -1.0 * limit, 1.0
        for supplier in range(len(y)):
            miss += y[supplier]
        for supplier in range(len(y)):
            outside = max(lower[supplier] - y[supplier], y[supplier] - upper[supplier])
            if outside > miss:
                item, place, miss = BOUND, supplier, outside
                sign = 1.0 if y[supplier] < lower[supplier] else -1.0
        if not miss > _FEASIBILITY:
            item, miss, sign, scanned = -1, threshold, 1.0, 0
            for _ in range(listed):
                at = at + 1 if at + 1 < listed else 0
                its_place, its_miss = _violated_cut(pool, basis, basis.listed[at], True)
                if its_miss > miss:
                    item, place, miss = basis.listed[at], its_place, its_miss
                scanned += item >= 0
                if scanned == _ITEMS_PER_SCAN:
                    break
            if item < 0:
                listed, threshold = _list_items(pool, basis, tolerance)
                if listed == 0:
                    return True
                continue
        norm = load_row(pool, basis, item, place, limit)[1]
        express(basis)

        leaving, is_key, step = _ratio_test(basis, lower, upper, item, sign, norm, _TIE * target)
        if leaving < 0 and not is_key:
            return True  # only rounding can make this LP infeasible
        if leaving >= 0:
            if is_key:
                swap_key(basis, leaving)
                norm = load_row(pool, basis, item, place, limit)[1]
                express(basis)
            step = duals[leaving] / rates[leaving]
        add_multiple(duals, -step, rates)
        for row in range(len(y)):
            if items[row] >= 0:
                basis.key_weights[items[row]] += step * rates[row]
        value += sign * step * miss
        if item >= 0:
            pool.last_used[item, place] = IN_USE
        if leaving < 0:  # the cut replaces its item's key, and y stays
            pool.last_used[item, keys[item]], keys[item] = pool.clock[0], place
            continue
        if items[leaving] >= 0:
            pool.last_used[items[leaving], basis.places[leaving]] = pool.clock[0]
        if item >= 0:
            basis.key_weights[item] -= step
        duals[leaving], age = step, age + 1
        pivot(basis, leaving, item, place, norm, sign * miss)
        if item == BOUND:
            y[place] = lower[place] if sign > 0 else upper[place]
    return False


@inner_kernel
def _violated_cut(pool: CutPool, basis: Basis, item: int, recent: bool) -> tuple[int, float]:
    """The place of an item's most violated cut, of all or the `recent` ones, and its violation."""
    by_bidder(pool, item, basis.y, basis.item_y)
    cost = cut_at(pool, item, basis.keys[item], basis.item_y)
    best, miss, since = -1, 0.0, recent * (pool.clock[0] - 1)
    for place in range(pool.counts[item]):
        if since <= pool.last_used[item, place] < IN_USE:
            excess = cut_at(pool, item, place, basis.item_y) - cost
            if excess > 1e-13 * pool.values[item, place]:
                pool.last_used[item, place] = pool.clock[0]
                if excess > miss:
                    best, miss = place, excess
    return best, miss


@inner_kernel
def _list_items(pool: CutPool, basis: Basis, tolerance: float) -> tuple[int, float]:
    """Lists the items in the basis or violated by a threshold. Returns their number, and it."""
    total, largest, misses = 0.0, 0.0, basis.item_work
    for item in range(len(misses)):
        misses[item] = _violated_cut(pool, basis, item, False)[1]
        total, largest = total + misses[item], max(largest, misses[item])
    if total <= tolerance:
        return 0, 0.0
    count, threshold = 0, max(_LISTED * largest, 0.5 * tolerance / len(misses))
    for item in basis.items:
        if item >= 0:
            misses[item] = np.inf
    for item in range(len(misses)):
        basis.listed[count] = item
        count += misses[item] > threshold
    return count, threshold


@inner_kernel
def _ratio_test(
    basis: Basis, lower: Floats, upper: Floats, item: int, sign: float, norm: float, tie: float
) -> tuple[int, bool, float]:
    """The dual that first falls to 0 as the entering row's grows, and the step until then.

    Returns a row, and whether that dual is not the row's but that of its item's key. The row is -1
    for the key of an entering item that has no row. `tie` makes the larger pivot win a tie.
    """
    items, rates, key_rates, norms = basis.items, basis.rates, basis.item_work, basis.norms
    least, has_no_row = _MIN_PIVOT * norm, item >= 0
    for owner in items:
        if owner >= 0:
            key_rates[owner] = 1.0 * (owner == item)
            has_no_row &= owner != item
    leaving, is_key, step = -1, has_no_row, 1.0 if has_no_row else np.inf
    for row in range(len(items)):
        side = 1.0
        if items[row] == BOUND:  # 1 at the lower bound, -1 at the upper, and 0 if y is fixed
            side = (upper[row] - lower[row]) * (1.0 - 2.0 * basis.y[row])
        elif items[row] >= 0:
            key_rates[items[row]] -= sign * rates[row]
        rate = side * sign * rates[row] * norms[row]
        room = max(side * basis.duals[row], 0.0) * norms[row] + tie
        if (rate > least) & (room < step * rate):
            leaving, is_key, step = row, False, room / rate
    for row in range(len(items)):
        if items[row] >= 0:
            rate = key_rates[items[row]] * norms[row]
            room = max(basis.key_weights[items[row]], 0.0) * norms[row] + tie
            if (rate > least) & (room < step * rate):
                leaving, is_key, step = row, True, room / rate
    return leaving, is_key, step


@kernel
def combine_cuts(pool: CutPool, basis: Basis, gains: Floats) -> float:
    """Sums the cuts, weighted by the duals, into `cost + gains . y >= value`. Returns the value.

    `gains` must be zeros. Each item's weights are made positive and to sum to at most 1, so the
    result is valid for any basis. It allows for rounding here, and in summing the gains later.
    """
    value, totals = 0.0, basis.item_work
    for item in range(len(totals)):
        totals[item] = max(basis.key_weights[item], 0.0)
    for row in range(len(gains)):
        if basis.items[row] >= 0 and basis.duals[row] > 0:
            totals[basis.items[row]] += basis.duals[row]
    for at in range(len(totals) + len(gains)):
        row = at - len(totals)
        item = at if row < 0 else basis.items[row]
        weight = basis.key_weights[item] if row < 0 else basis.duals[row]
        if item >= 0 and weight > 0:
            place = basis.keys[item] if row < 0 else basis.places[row]
            value += weight / totals[item] * pool.values[item, place]
            add_charges(pool, item, place, weight / totals[item], gains)
    error = _EPSILON * (len(totals) + 3 * len(gains) + 8)
    for supplier in range(len(gains)):
        gains[supplier] *= 1 + error
    return value * (1 - error)
