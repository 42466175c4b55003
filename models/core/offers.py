"""Items, suppliers and offers: the data that the purchasing problems share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sourcebench.models.numeric.arrays import Bools, Floats, ReadOnlyData, frozen


@dataclass(frozen=True, eq=False, repr=False)
class OfferData(ReadOnlyData):
    """The items to buy and the suppliers' offers, as read-only arrays."""

    name: str
    items: tuple[str, ...]
    suppliers: tuple[str, ...]
    demand: Floats
    price: Floats
    """[item, supplier] -> the price of one unit, or NaN if there is no offer."""
    capacity: Floats
    """[item, supplier] -> the largest order, which may be infinite."""
    defect_rate: Floats
    """[item, supplier] -> the fraction of units that are defective."""
    late_rate: Floats
    """[item, supplier] -> the fraction of units that arrive late."""
    max_defect_rate: Floats
    """Each item's limit on the mean defect rate of its orders, or NaN if it has none."""
    max_late_rate: Floats
    """Each item's limit on the mean late rate of its orders, or NaN if it has none."""

    @property
    def rate_limits(self) -> tuple[tuple[Floats, Floats], ...]:
        """The defect rates with their limits, then the late rates with theirs."""
        return (self.defect_rate, self.max_defect_rate), (self.late_rate, self.max_late_rate)

    @cached_property
    def usable(self) -> Bools:
        """[item, supplier] -> whether there is an offer with capacity, for an item with demand."""
        return frozen(~np.isnan(self.price) & (self.capacity > 0) & (self.demand > 0)[:, None])

    @cached_property
    def item_index(self) -> dict[str, int]:
        """Each item's position, by name."""
        return {name: index for index, name in enumerate(self.items)}

    @cached_property
    def supplier_index(self) -> dict[str, int]:
        """Each supplier's position, by name."""
        return {name: index for index, name in enumerate(self.suppliers)}


def price_of_fewer_suppliers(values: Sequence[Sequence[float]]) -> dict[str, list[float | None]]:
    """What each (cost, suppliers) pays for fewer suppliers, as in Basnet & Weintraub's Fig. 3."""
    cheapest = min((cost for cost, _ in values), default=0.0)

    def step(cost: float, count: float) -> float | None:
        larger = min((each for each in values if each[1] > count), key=lambda v: v[1], default=None)
        return None if larger is None else (cost - larger[0]) / (larger[1] - count)

    return {
        "extra cost per supplier dropped": [step(*each) for each in values],
        "% over cheapest": [100 * (c / cheapest - 1) if cheapest > 0 else None for c, _ in values],
    }
