"""Finds the cheapest *award* of one item, its orders, by a compiled branch-and-bound."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import compiled, inner_kernel
from sourcebench.models.tender.instance import TenderData
from sourcebench.models.tender.item_lp import (
    COST,
    DEFECT,
    FEASIBILITY,
    HIGH,
    LATE,
    LOW,
    LP_ROWS,
    VALUE,
    duals,
    solve_lp,
)
from sourcebench.models.tender.segments import Segment

CHARGE, LEAST, MOST, COUNTS = range(4)
"""The rows of a search's conditions, which have a column for each supplier: what an order costs
besides its units, its bounds as shares of the demand, and 1 if it counts towards the limit."""
_CLOSE = 1 - 1e-14
_DUAL_ERROR = 1e-10
_CHARGES, _LEAST_COST, _LOWS, _HIGHS, _COUNTED, _BOUND, _DUAL, _RATE_PRICE = range(8)
"""The columns of a level of the search: sums over the segments above it, and its LP's result."""


class SegmentTable(NamedTuple):
    """The segments as arrays, with quantities as shares of their item's demand."""

    first: Ints
    """[item, supplier] -> its first segment. They end at the next supplier's first."""
    low: Floats
    high: Floats
    cost: Floats
    """Of the whole demand."""
    rates: Floats
    """[item, supplier, defect or late] -> the rate as a multiple of its limit, or 0."""


def segment_table(instance: TenderData, segments: Sequence[Segment]) -> SegmentTable:
    item, supplier, low, high, price = np.array(segments, dtype=np.float64).reshape(-1, 5).T
    items, suppliers = instance.price.shape
    places = np.arange(items * (suppliers + 1)).reshape(items, -1)
    first = np.searchsorted(item * (suppliers + 1) + supplier, places)
    rates, demand = np.zeros((items, suppliers, 2)), instance.demand[item.astype(np.int64)]
    for slot, (values, limits) in enumerate(instance.rate_limits):
        is_limited = (limits[:, None] > 0) & (np.diff(first) > 0)
        np.divide(values, limits[:, None], out=rates[..., slot], where=is_limited)
    return SegmentTable(first, low / demand, high / demand, price * demand, rates)


class _Workspace(NamedTuple):
    lp: Floats
    positions: Ints
    levels: Floats
    relaxed: Floats
    """[level, place] -> what `_unit_cost` gives for that supplier."""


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
    lp, positions, levels, relaxed = work
    # For each level: its supplier's place in `order`, and how many of its segments are left.
    order, places, left = positions[0], positions[1], positions[2]
    count, forced, rows = _rank_suppliers(table, item, conditions, cutoff, lp, order)
    depth, is_new, open_bound, failed_bound = 0, True, 0.0, np.inf
    places[0] = -1
    while depth >= 0:
        level = levels[depth]
        unmet = max(1 - level[_LOWS], FEASIBILITY)
        if is_new or left[depth] == 0:
            place = places[depth] = places[depth] + 1
            if place == count or (depth < forced and not is_new):
                depth, is_new = depth - 1, False
                continue
            size = depth
            for later in range(place, count):
                j = order[later]
                if is_new:
                    unit, most = _unit_cost(table, item, j, conditions, unmet)
                    most *= level[_COUNTED] + conditions[COUNTS, j] <= limit
                    relaxed[depth, later, 0], relaxed[depth, later, 1] = unit, most
                unit, most = relaxed[depth, later, 0], relaxed[depth, later, 1]
                if most > 0:
                    _set_column(lp, size, unit, 0.0, most, table, item, j)
                    size += 1
            is_new, max_nodes = False, max_nodes - 1
            if max_nodes < 0:
                return cutoff, min(cutoff, open_bound, failed_bound)
            bound = level[_CHARGES] + solve_lp(lp, size, rows)
            if bound >= cutoff * _CLOSE:
                depth -= 1
                continue
            if depth == 0 and bound > open_bound:
                open_bound = bound
            j, prices = order[place], duals(lp, size, rows)
            unit, most = relaxed[depth, place, 0], relaxed[depth, place, 1]
            left[depth] = (table.first[item, j + 1] - table.first[item, j]) * (most > 0)
            if left[depth] == 0:
                continue
            # The dual bound without this supplier, to which each of its segments adds its own part.
            level[_DUAL], level[_RATE_PRICE] = prices[0], _rate_price(table, item, j, prices)
            level[_BOUND] = bound - min(0.0, (unit + level[_RATE_PRICE] - prices[0]) * most)
            level[_BOUND] -= _DUAL_ERROR * (bound + prices[0])

        left[depth] -= 1  # the largest quantities come first, since they tend to be the cheapest
        j = order[places[depth]]
        s = table.first[item, j] + left[depth]
        low, high = max(table.low[s], conditions[LEAST, j]), min(table.high[s], conditions[MOST, j])
        charges = level[_CHARGES] + conditions[CHARGE, j]
        least_cost = level[_LEAST_COST] + low * table.cost[s]
        part = _reduced_cost(low, high, table.cost[s] + level[_RATE_PRICE], level[_DUAL], unmet)
        if low > high * (1 + FEASIBILITY) or charges + least_cost >= cutoff:
            continue
        if level[_BOUND] + conditions[CHARGE, j] + part >= cutoff:
            continue
        _set_column(lp, depth, table.cost[s], low, max(low, high), table, item, j)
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
            places[depth], child[_CHARGES], child[_LEAST_COST] = (
                places[depth - 1],
                charges,
                least_cost,
            )
            child[_LOWS], child[_HIGHS] = level[_LOWS] + low, level[_HIGHS] + high
            child[_COUNTED] = level[_COUNTED] + conditions[COUNTS, j]
    return cutoff, min(cutoff, failed_bound)


@inner_kernel
def _rank_suppliers(
    table: SegmentTable, item: int, conditions: Floats, cutoff: float, lp: Floats, order: Ints
) -> tuple[int, int, int]:
    """Fills `order` by the root LP's reduced costs, without the suppliers that those rule out.

    Returns how many there are, how many of the first must get an order, and the LPs' rows.
    """
    size, rows, forced = 0, 1, 0
    for j in range(conditions.shape[1]):
        unit, most = _unit_cost(table, item, j, conditions, 1.0)
        forced += conditions[LEAST, j] > 0
        if most > 0:
            _set_column(lp, size, unit, 0.0, most, table, item, j)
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
        j, least = order[column], np.inf
        extra = _rate_price(table, item, j, prices)
        for s in range(table.first[item, j], table.first[item, j + 1]):
            part = _reduced_cost(table.low[s], table.high[s], table.cost[s] + extra, prices[0], 1.0)
            least = min(least, conditions[CHARGE, j] + part)
        key = -np.inf if conditions[LEAST, j] > 0 else lp[COST, column] + extra
        if key == -np.inf or not safe_bound + least >= cutoff:
            place, count = count, count + 1
            while place > 0 and keys[place - 1] > key:
                order[place], keys[place] = order[place - 1], keys[place - 1]
                place -= 1
            order[place], keys[place] = j, key
    return count, forced, rows


@inner_kernel
def _rate_price(
    table: SegmentTable, item: int, supplier: int, prices: tuple[float, float, float]
) -> float:
    return prices[1] * table.rates[item, supplier, 0] + prices[2] * table.rates[item, supplier, 1]


@inner_kernel
def _reduced_cost(low: float, high: float, cost: float, dual: float, unmet: float) -> float:
    """The least cost of a share within the bounds, less `dual` for what it meets of `unmet`."""
    most = max(low, min(high, unmet))
    return min(cost * low - dual * min(low, unmet), cost * most - dual * min(most, unmet))


@inner_kernel
def _unit_cost(
    table: SegmentTable, item: int, supplier: int, conditions: Floats, unmet: float
) -> tuple[float, float]:
    """The supplier's least cost per share of the `unmet` demand, and the most that it can meet."""
    least, most, cap = np.inf, 0.0, conditions[MOST, supplier]
    if cap > 0:
        for s in range(table.first[item, supplier], table.first[item, supplier + 1]):
            if table.low[s] <= cap * (1 + FEASIBILITY):
                met = min(table.high[s], cap, unmet)
                cost = conditions[CHARGE, supplier] + table.cost[s] * max(table.low[s], met)
                least, most = min(least, cost / met), max(most, met)
    return least, most


@inner_kernel
def _set_column(
    lp: Floats,
    j: int,
    cost: float,
    low: float,
    high: float,
    table: SegmentTable,
    item: int,
    supplier: int,
) -> None:
    lp[COST, j], lp[LOW, j], lp[HIGH, j] = cost, low, high
    lp[DEFECT, j], lp[LATE, j] = table.rates[item, supplier, 0], table.rates[item, supplier, 1]
