"""The segments as arrays, and what the search of an item computes from them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import inner_kernel
from sourcebench.models.tender.instance import TenderData
from sourcebench.models.tender.item_lp import COST, DEFECT, FEASIBILITY, HIGH, LATE, LOW
from sourcebench.models.tender.segments import Segment

CHARGE, LEAST, MOST, COUNTS = range(4)
"""The rows of a search's conditions, which have a column for each supplier: what an order costs
besides its units, its bounds as shares of the demand, and 1 if it counts towards the limit."""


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


@inner_kernel
def rate_price(
    table: SegmentTable, item: int, supplier: int, prices: tuple[float, float, float]
) -> float:
    return prices[1] * table.rates[item, supplier, 0] + prices[2] * table.rates[item, supplier, 1]


@inner_kernel
def reduced_cost(low: float, high: float, cost: float, dual: float, unmet: float) -> float:
    """The least cost of a share within the bounds, less `dual` for what it meets of `unmet`."""
    most = max(low, min(high, unmet))
    return min(cost * low - dual * min(low, unmet), cost * most - dual * min(most, unmet))


@inner_kernel
def unit_cost(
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
def set_column(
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


@inner_kernel
def least_reduced_cost(
    table: SegmentTable, item: int, supplier: int, prices: tuple[float, float, float], unmet: float
) -> float:
    """Over the supplier's segments, at the duals `prices`."""
    least, extra = np.inf, rate_price(table, item, supplier, prices)
    for s in range(table.first[item, supplier], table.first[item, supplier + 1]):
        part = reduced_cost(table.low[s], table.high[s], table.cost[s] + extra, prices[0], unmet)
        least = min(least, part)
    return least
