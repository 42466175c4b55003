"""Finds the cheapest *award* of one item, its orders, by a compiled branch-and-bound."""

from typing import NamedTuple

import numpy as np

from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import compiled, inner_kernel
from sourcebench.models.tender.item_lp import (
    COST,
    DEFECT,
    FEASIBILITY,
    LATE,
    LP_ROWS,
    VALUE,
    duals,
    solve_lp,
)
from sourcebench.models.tender.segment_table import (
    CHARGE,
    COUNTS,
    LEAST,
    MOST,
    SegmentTable,
    least_reduced_cost,
    rate_price,
    reduced_cost,
    set_column,
    unit_cost,
)

_CLOSE = 1 - 1e-14
_DUAL_ERROR = 1e-10
_CHARGES, _LEAST_COST, _LOWS, _HIGHS, _COUNTED, _BOUND, _DUAL, _RATE_PRICE = range(8)
"""The columns of a level of the search: sums over the segments above it, and its LP's result."""


class _Workspace(NamedTuple):
    lp: Floats
    positions: Ints
    """The suppliers in order; then for each level, its place in that and its segments left."""
    levels: Floats
    relaxed: Floats
    """[level, place] -> what `unit_cost` gives for that supplier, or 0 if it is ruled out."""


@compiled
def best_award(
    table: SegmentTable,
    item: int,
    conditions: Floats,
    limit: int,
    cutoff: float,
    max_nodes: int,
    shares: Floats,
) -> tuple[float, float]:
    """The least cost with the charges, if under `cutoff`, and a lower bound on it.

    It sets the `shares` of such an award, and otherwise returns `cutoff`. At most `limit` of the
    suppliers that count may get an order. Those with a `LEAST` must get one. The two results are
    equal unless the search was cut short.
    """
    size = len(shares) + 1
    work = _Workspace(
        np.empty((LP_ROWS, size + 3)),
        np.empty((3, size), np.int64),
        np.zeros((size, _RATE_PRICE + 1)),
        np.empty((size, size, 2)),
    )
    return _search(table, item, conditions, limit, cutoff, max_nodes, shares, work)


@inner_kernel
def _search(
    table: SegmentTable,
    item: int,
    conditions: Floats,
    limit: int,
    cutoff: float,
    max_nodes: int,
    shares: Floats,
    work: _Workspace,
) -> tuple[float, float]:
    """A node is a choice of segments. Its children each add a segment of a later supplier."""
    lp, levels = work.lp, work.levels
    order, places, left = work.positions[0], work.positions[1], work.positions[2]
    count, forced, rows = _rank_suppliers(table, item, conditions, cutoff, lp, order)
    depth, is_new, open_bound, failed_bound = 0, True, 0.0, np.inf
    places[0] = -1
    while depth >= 0:
        level = levels[depth]
        unmet = max(1 - level[_LOWS], FEASIBILITY)
        if is_new or left[depth] == 0:
            if max_nodes == 0:
                return cutoff, min(cutoff, open_bound, failed_bound)
            if is_new:
                is_open = _relax_suppliers(table, item, conditions, limit, work, depth, count)
            else:
                is_open = depth >= forced and not level[_BOUND] >= cutoff  # it may be NaN
            if not is_open:
                depth, is_new = depth - 1, False
                continue
            bound = _next_supplier(table, item, conditions, cutoff, work, depth, count, rows)
            is_new, max_nodes = False, max_nodes - 1
            if bound >= cutoff * _CLOSE or (depth < forced and places[depth] != depth):
                depth -= 1
                continue
            if depth == 0 and bound > open_bound:
                open_bound = bound

        left[depth] -= 1  # the largest quantities come first, since they tend to be the cheapest
        j = order[places[depth]]
        s = table.first[item, j] + left[depth]
        low, high = max(table.low[s], conditions[LEAST, j]), min(table.high[s], conditions[MOST, j])
        charges = level[_CHARGES] + conditions[CHARGE, j]
        least_cost = level[_LEAST_COST] + low * table.cost[s]
        part = reduced_cost(low, high, table.cost[s] + level[_RATE_PRICE], level[_DUAL], unmet)
        if low > high * (1 + FEASIBILITY) or charges + least_cost >= cutoff:
            continue
        if level[_BOUND] + conditions[CHARGE, j] + part >= cutoff:
            continue
        set_column(lp, depth, table.cost[s], low, max(low, high), table, item, j)
        if level[_HIGHS] + high >= 1 - 2 * FEASIBILITY and depth + 1 >= forced:
            value = charges + solve_lp(lp, depth + 1, rows)
            if np.isnan(value):
                failed_bound = min(failed_bound, open_bound)
            if value < cutoff * _CLOSE:
                cutoff = value
                for other in range(len(shares)):
                    shares[other] = 0.0
                for above in range(depth + 1):
                    shares[order[places[above]]] = lp[VALUE, above]
        if level[_LOWS] + low < 1 - FEASIBILITY or depth + 1 < forced:
            depth, is_new, child = depth + 1, True, levels[depth + 1]
            places[depth] = places[depth - 1]
            child[_CHARGES], child[_LEAST_COST] = charges, least_cost
            child[_LOWS], child[_HIGHS] = level[_LOWS] + low, level[_HIGHS] + high
            child[_COUNTED] = level[_COUNTED] + conditions[COUNTS, j]
    return cutoff, min(cutoff, failed_bound)


@inner_kernel
def _relax_suppliers(
    table: SegmentTable,
    item: int,
    conditions: Floats,
    limit: int,
    work: _Workspace,
    depth: int,
    count: int,
) -> bool:
    """Sets `relaxed` for a new level. False if too few suppliers may follow to meet the demand."""
    level, relaxed = work.levels[depth], work.relaxed
    unmet = max(1 - level[_LOWS], FEASIBILITY)
    supply, largest = level[_HIGHS], 0.0
    for later in range(work.positions[1, depth] + 1, count):
        j, unit, most = work.positions[0, later], 0.0, 0.0
        is_left = depth == 0 or relaxed[depth - 1, later, 1] > 0
        if is_left and level[_COUNTED] + conditions[COUNTS, j] <= limit:
            unit, most = unit_cost(table, item, j, conditions, unmet)
        relaxed[depth, later, 0], relaxed[depth, later, 1] = unit, most
        supply += most * (1 - conditions[COUNTS, j])
        largest = max(largest, most * conditions[COUNTS, j])
    return supply + largest * (limit - level[_COUNTED]) >= 1 - 2 * FEASIBILITY


@inner_kernel
def _next_supplier(
    table: SegmentTable,
    item: int,
    conditions: Floats,
    cutoff: float,
    work: _Workspace,
    depth: int,
    count: int,
    rows: int,
) -> float:
    """Moves a level on to its next supplier. Returns the LP bound with that one and the later."""
    lp, level, relaxed, order = work.lp, work.levels[depth], work.relaxed[depth], work.positions[0]
    place, size = count, depth
    for later in range(work.positions[1, depth] + 1, count):
        if relaxed[later, 1] > 0:
            set_column(
                lp, size, relaxed[later, 0], 0.0, relaxed[later, 1], table, item, order[later]
            )
            place = min(place, later)
            size += 1
    if size == depth:
        return np.inf
    bound = level[_CHARGES] + solve_lp(lp, size, rows)
    if bound >= cutoff * _CLOSE:
        return bound
    j, prices, unmet = order[place], duals(lp, size, rows), max(1 - level[_LOWS], FEASIBILITY)
    safe_bound = bound - _DUAL_ERROR * (bound + prices[0])
    for later in range(place + 1, count):
        if relaxed[later, 1] > 0:
            part = least_reduced_cost(table, item, order[later], prices, unmet)
            if safe_bound + conditions[CHARGE, order[later]] + part >= cutoff:
                relaxed[later, 1] = 0.0
    work.positions[1, depth] = place
    work.positions[2, depth] = table.first[item, j + 1] - table.first[item, j]
    # The dual bound without this supplier, to which each of its segments adds its own part.
    level[_DUAL], level[_RATE_PRICE] = prices[0], rate_price(table, item, j, prices)
    own = (relaxed[place, 0] + level[_RATE_PRICE] - prices[0]) * relaxed[place, 1]
    level[_BOUND] = safe_bound - min(0.0, own)
    return bound


@inner_kernel
def _rank_suppliers(
    table: SegmentTable, item: int, conditions: Floats, cutoff: float, lp: Floats, order: Ints
) -> tuple[int, int, int]:
    """Fills `order` by the root LP's reduced costs, without the suppliers that those rule out.

    Returns how many there are, how many of the first must get an order, and the LPs' rows.
    """
    size, rows, forced = 0, 1, 0
    for j in range(conditions.shape[1]):
        unit, most = unit_cost(table, item, j, conditions, 1.0)
        forced += conditions[LEAST, j] > 0
        if most > 0:
            set_column(lp, size, unit, 0.0, most, table, item, j)
            if lp[DEFECT, size] + lp[LATE, size] > 0:
                rows = 3
            order[size] = j
            size += 1
        elif conditions[LEAST, j] > 0:
            return 0, 0, 1
    bound = solve_lp(lp, size, rows)
    if bound >= cutoff * _CLOSE:
        return 0, 0, rows
    prices, count, keys = duals(lp, size, rows), 0, lp[VALUE]
    safe_bound = bound - _DUAL_ERROR * (bound + prices[0])
    for column in range(size):
        j = order[column]
        least = conditions[CHARGE, j] + least_reduced_cost(table, item, j, prices, 1.0)
        extra = rate_price(table, item, j, prices)
        key = -np.inf if conditions[LEAST, j] > 0 else lp[COST, column] + extra
        if key == -np.inf or not safe_bound + least >= cutoff:
            place, count = count, count + 1
            while place > 0 and keys[place - 1] > key:
                order[place], keys[place] = order[place - 1], keys[place - 1]
                place -= 1
            order[place], keys[place] = j, key
    return count, forced, rows
