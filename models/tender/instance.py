"""The data of a `tender` instance, and the values that follow directly from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sourcebench.models.core.offers import OfferData
from sourcebench.models.core.point import Solution
from sourcebench.models.numeric.arrays import Bools, Floats, frozen

OBJECTIVES = ("cost", "suppliers", "defects", "late")
DEFAULT_OBJECTIVES = OBJECTIVES[:2]
RATE_KEYS = {"defects": "defect_rate", "late": "late_rate"}
"""The key that each rate objective sums."""


class PriceBreak(NamedTuple):
    """From the quantity `start` on, all units of an order cost `price`."""

    item: int
    supplier: int
    start: float
    price: float


class Rebate(NamedTuple):
    """From the spend `start` on, the share `rate` of all of it is returned."""

    supplier: int
    start: float
    rate: float


@dataclass(frozen=True, eq=False, repr=False)
class TenderData(OfferData):
    """The items to buy, the suppliers' offers and the terms, as read-only arrays."""

    fixed_cost: Floats
    """[supplier] -> what is paid once if it gets an order."""
    total_capacity: Floats
    """[supplier] -> the most units over all items, which may be infinite."""
    min_order: Floats
    """[item, supplier] -> the smallest order, or 0."""
    price_breaks: tuple[PriceBreak, ...]
    """In increasing order."""
    rebates: tuple[Rebate, ...]
    """In increasing order."""
    max_share: Floats
    """[item] -> the largest order as a share of the demand, which may be infinite."""
    single_award: Bools
    """[item] -> whether only one supplier may get an order."""
    required: Bools
    excluded: Bools
    objective_names: tuple[str, ...]

    @cached_property
    def token_order(self) -> Floats:
        """[item, supplier] -> the order that is just enough for a required supplier.

        It is one unit, unless the demand, the minimum order or a limit on the order is smaller.
        """
        demand = np.where(self.demand > 0, self.demand, 1.0)
        limits = [
            np.minimum(self.max_share, 1)[:, None] * demand[:, None],
            self.capacity,
            self.total_capacity[None],
            self.min_order,
        ]
        token = np.ones(self.price.shape)
        for limit in limits:
            token = np.minimum(token, np.where(limit > 0, limit, 1.0))
        return frozen(token)

    @cached_property
    def lowest_units(self) -> Floats:
        """[objective, item] -> the least that one unit adds, before rebates. 0 for `suppliers`."""
        prices = self.price.copy()
        for item, supplier, _, price in self.price_breaks:
            prices[item, supplier] = min(prices[item, supplier], price)
        units = {name: getattr(self, key) for name, key in RATE_KEYS.items()}
        units |= {"cost": prices, "suppliers": 0.0}
        allowed = self.usable & ~self.excluded
        rows = np.array([np.where(allowed, units[name], np.inf) for name in self.objective_names])
        return frozen(np.nan_to_num(rows.min(axis=2), posinf=0.0))

    def solution(self, quantities: Floats) -> Solution:
        """The solution that orders `quantities[item, supplier]`."""
        rows = zip(*np.nonzero(quantities), quantities[quantities != 0].tolist(), strict=True)
        return {
            "orders": [
                {"item": self.items[item], "supplier": self.suppliers[supplier], "quantity": amount}
                for item, supplier, amount in rows
            ]
        }
