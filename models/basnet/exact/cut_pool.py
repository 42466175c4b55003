"""The pool of cuts, `item's cost + charges . y >= value`. Each holds at every limit and node."""

from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.exact.item_search import replaceable
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import inner_kernel, summing_kernel

IN_USE = 2**62
"""In `last_used`, marks a cut in the LP's basis, which must not be replaced."""


class Cuts(NamedTuple):
    """Some cuts, for a Pyomo model. Costs are above each item's lowest price."""

    items: Ints
    """Positions among the items that have a demand."""
    values: Floats
    charges: Floats
    """[cut, supplier]"""


class CutPool(NamedTuple):
    """A fixed number of cuts for each item. The one that was unused for longest is replaced."""

    values: Floats
    """[item, place]. The cut in place 0 has no charges: its value is the item's least cost."""
    charges: Floats
    """[item, place, bidder]"""
    bidders: Ints
    """[item, bidder] -> the supplier. Those with an offer come first; the rest is padding."""
    last_used: Ints
    counts: Ints
    clock: Ints


def cut_pool(least_costs: Floats, bidders: Ints, places: int) -> CutPool:
    items, width = bidders.shape
    values, last_used = np.zeros((items, places)), np.zeros((items, places), np.int64)
    values[:, 0] = least_costs
    charges, counts = np.zeros((items, places, width)), np.ones(items, np.int64)
    return CutPool(values, charges, bidders, last_used, counts, np.ones(1, np.int64))


@inner_kernel
def by_bidder(pool: CutPool, item: int, by_supplier: Floats, result: Floats) -> None:
    for bidder in range(len(result)):
        result[bidder] = by_supplier[np.uint64(pool.bidders[item, bidder])]


@inner_kernel
def add_charges(pool: CutPool, item: int, place: int, factor: float, by_supplier: Floats) -> None:
    """Adds a multiple of one cut's charges to an array over all suppliers."""
    for bidder in range(pool.bidders.shape[1]):
        supplier = np.uint64(pool.bidders[item, bidder])
        by_supplier[supplier] += factor * pool.charges[item, place, bidder]


@summing_kernel
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for at in range(len(left)):
        total += left[at] * right[at]
    return total


@summing_kernel
def cut_at(pool: CutPool, item: int, place: int, y: Floats) -> float:
    """The item's cost at y according to one cut. `y` is by bidder."""
    total = 0.0
    for bidder in range(len(y)):
        total += pool.charges[item, place, bidder] * y[bidder]
    return pool.values[item, place] - total


@inner_kernel
def add_cut(pool: CutPool, item: int, value: float, charges: Floats) -> int:
    """Stores a cut unless the pool has it, and returns its place, or 0 if all places are in use.

    y is binary, so no charge needs to exceed the value less the item's least cost.
    """
    largest = max(value - pool.values[item, 0], 0.0) * (1 + 1e-15)
    for place in range(pool.counts[item]):
        is_same = pool.values[item, place] == value
        for bidder in range(len(charges) if is_same else 0):
            is_same &= pool.charges[item, place, bidder] == min(charges[bidder], largest)
        if is_same:
            pool.last_used[item, place] = max(pool.last_used[item, place], pool.clock[0])
            return place
    place = 1 + replaceable(pool.last_used[item, 1:], pool.counts[item] - 1)
    if pool.last_used[item, place] == IN_USE:
        return 0
    pool.counts[item] = max(pool.counts[item], place + 1)
    pool.values[item, place], pool.last_used[item, place] = value, pool.clock[0]
    for bidder in range(len(charges)):
        pool.charges[item, place, bidder] = min(charges[bidder], largest)
    return place
