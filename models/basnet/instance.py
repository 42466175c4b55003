"""The data of a `basnet` instance, and the values that follow directly from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sourcebench.models.core.errors import RejectedError, short_repr
from sourcebench.models.core.offers import OfferData
from sourcebench.models.core.point import Solution
from sourcebench.models.numeric.arrays import Bools, Floats, frozen


@dataclass(frozen=True, eq=False, repr=False)
class BasnetData(OfferData):
    """The items to buy and the suppliers' offers, as read-only arrays."""

    @cached_property
    def lowest_price(self) -> Floats:
        """Each item's lowest usable price, or 0 if it has none."""
        lowest = np.where(self.usable, self.price, np.inf).min(axis=1)
        return frozen(np.where(np.isfinite(lowest), lowest, 0.0))

    @cached_property
    def base_cost(self) -> float:
        """The cost of buying every item at its lowest price: a lower bound on any cost."""
        return float((self.lowest_price * self.demand).sum())

    @cached_property
    def highest_cost(self) -> float:
        """The cost of buying every item at its highest price: an upper bound on any cost."""
        return float((np.where(self.usable, self.price, 0.0).max(axis=1) * self.demand).sum())

    def selection(self, solution: Solution) -> Bools:
        """Converts the names in `solution` to one boolean per supplier."""
        names = solution.get("suppliers")
        if not isinstance(names, list | tuple | set | frozenset | np.ndarray) or (
            isinstance(names, np.ndarray) and names.ndim != 1
        ):
            raise RejectedError(f'"suppliers" must be a list of names, not {short_repr(names)}')
        selected = np.zeros(len(self.suppliers), dtype=np.bool_)
        for name in names:
            if not isinstance(name, str) or name not in self.supplier_index:
                raise RejectedError(f"{short_repr(name)} is not the name of a supplier")
            if selected[self.supplier_index[name]]:
                raise RejectedError(f"supplier {short_repr(name)} is listed twice")
            selected[self.supplier_index[name]] = True
        return selected

    def solution(self, selected: Bools) -> Solution:
        """Converts `selected`, one boolean per supplier, to a solution that a solver can yield."""
        return {"suppliers": [self.suppliers[index] for index in np.flatnonzero(selected)]}
