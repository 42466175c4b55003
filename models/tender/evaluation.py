"""The evaluator: it checks order quantities against every term, and computes their cost."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sourcebench.models.core.errors import RejectedError, short_repr
from sourcebench.models.core.point import Solution
from sourcebench.models.numeric.arrays import Bools, Floats
from sourcebench.models.tender.instance import RATE_KEYS, TenderData

TOLERANCE = 1e-10
"""The relative rounding error by which a quantity or a spend may miss a limit or a threshold."""
_BELOW, _ABOVE = 1 - TOLERANCE, 1 + TOLERANCE
_LARGEST_ORDER = 1e100
_NUMBERS: Any = int, float, np.integer, np.floating


class Invoice(NamedTuple):
    """What the terms make of some orders."""

    prices: Floats
    """[item, supplier] -> the price of one unit after price breaks, or 0 without an order."""
    rebate_rates: Floats
    """[supplier] -> the share of its spend that is returned."""
    fixed_costs: Floats
    """[supplier] -> its fixed cost, or 0 without an order."""
    total: float


class Evaluator:
    """Evaluates `quantities[item, supplier]`. It solves nothing: the orders are the solution."""

    def __init__(self, instance: TenderData) -> None:
        self._instance = instance
        breaks = np.array(instance.price_breaks, dtype=np.float64).reshape(-1, 4)
        self._break_offers = breaks[:, 0].astype(np.int64), breaks[:, 1].astype(np.int64)
        self._break_starts, self._break_prices = breaks[:, 2], breaks[:, 3]

    def read(self, solution: Solution) -> Floats:
        """The quantities of a solution. Several orders for one offer are added up."""
        instance, orders = self._instance, solution.get("orders")
        if not isinstance(orders, list | tuple):
            raise RejectedError(
                f"orders is {short_repr(orders)}: write "
                '{"orders": [{"item": name, "supplier": name, "quantity": number}]}'
            )
        quantities = np.zeros(instance.price.shape)
        for order in orders:
            row = order if isinstance(order, Mapping) else {}
            item, supplier, amount = row.get("item"), row.get("supplier"), row.get("quantity", "")
            if not isinstance(item, str) or item not in instance.item_index:
                fault = "the name of an item"
            elif not isinstance(supplier, str) or supplier not in instance.supplier_index:
                fault = "the name of a supplier"
            elif not _is_quantity(amount):
                fault = "a quantity of 0 or more"
            else:
                quantities[instance.item_index[item], instance.supplier_index[supplier]] += amount
                continue
            raise RejectedError(f"the order {short_repr(order, 100)} needs {fault}")
        return quantities

    def violation(self, quantities: Floats, needed: Bools | None = None) -> str | None:
        """The first term that the orders break, if any. `needed` are the items to supply."""
        return next(self._violations(quantities, True if needed is None else needed), None)

    def _violations(self, quantities: Floats, needed: Bools | bool) -> Iterator[str]:
        tender, ordered = self._instance, quantities > 0
        demand = tender.demand
        largest = tender.max_share * np.where(demand > 0, demand, 1.0)
        by_order = {
            "is not on offer": np.isnan(tender.price),
            "is for an item without demand": (demand == 0)[:, None],
            "is from an excluded supplier": tender.excluded,
            "is over its capacity": quantities > tender.capacity * _ABOVE,
            "is under its min_order": quantities < tender.min_order * _BELOW,
            "is over the item's max_share": quantities > largest[:, None] * _ABOVE,
        }
        for fault, where in by_order.items():
            for item, supplier in np.argwhere(ordered & where)[:1]:
                names = f"{tender.items[item]!r} from {tender.suppliers[supplier]!r}"
                yield f"the order of {quantities[item, supplier]:.15g} of {names} {fault}"
        by_item = {
            "do not meet its demand": needed & (quantities.sum(axis=1) < demand * _BELOW),
            "are split, despite single_award": tender.single_award & (ordered.sum(axis=1) > 1),
        }
        for key, (rates, limits) in zip(RATE_KEYS.values(), tender.rate_limits, strict=True):
            units = np.nansum(quantities * rates, axis=1)
            by_item[f"are over its max_{key}"] = units > limits * demand * _ABOVE
        for fault, where in by_item.items():
            for item in np.flatnonzero(where)[:1]:
                yield f"the orders for {tender.items[item]!r} {fault}"
        tokens = (quantities / tender.token_order).sum(axis=0)
        by_supplier = {
            "is over its total_capacity": quantities.sum(axis=0) > tender.total_capacity * _ABOVE,
            "is required, but gets less than one unit": tender.required & (tokens < _BELOW),
        }
        for fault, where in by_supplier.items():
            for supplier in np.flatnonzero(where)[:1]:
                yield f"supplier {tender.suppliers[supplier]!r} {fault}"

    def invoice(self, quantities: Floats) -> Invoice:
        instance, ordered = self._instance, quantities > 0
        prices, (items, suppliers) = instance.price.copy(), self._break_offers
        reached = quantities[items, suppliers] >= self._break_starts * _BELOW
        # The breaks are in increasing order, and the last assignment to an offer stays.
        prices[items[reached], suppliers[reached]] = self._break_prices[reached]
        prices[~ordered] = 0.0
        amounts = prices * quantities
        spends, rates = amounts.sum(axis=0), np.zeros(len(instance.suppliers))
        for supplier, start, rate in instance.rebates:
            if spends[supplier] >= start * _BELOW:
                rates[supplier] = rate
        fixed_costs = instance.fixed_cost * ordered.any(axis=0)
        total = math.fsum([*(amounts * (1 - rates))[ordered].tolist(), *fixed_costs.tolist()])
        return Invoice(prices, rates, fixed_costs, total)

    def values(self, quantities: Floats) -> tuple[float, ...]:
        """The objective values of feasible orders."""
        instance, ordered = self._instance, quantities > 0

        def value(name: str) -> float:
            if name == "cost":
                return self.invoice(quantities).total
            if name == "suppliers":
                return int(ordered.any(axis=0).sum())
            rates = getattr(instance, RATE_KEYS[name])
            return math.fsum((quantities[ordered] * rates[ordered]).tolist())

        return tuple(map(value, instance.objective_names))


def _is_quantity(value: Any) -> bool:
    is_number = isinstance(value, _NUMBERS) and not isinstance(value, bool)
    return is_number and bool(0 <= value <= _LARGEST_ORDER)
