"""The order plan: each order with its surplus, and what each term adds to the cost."""

import math
from typing import Any

import numpy as np

from sourcebench.models.numeric.arrays import Floats
from sourcebench.models.tender.evaluation import TOLERANCE, Invoice
from sourcebench.models.tender.instance import TenderData

_COLUMNS = {
    "list price": "at list price",
    "price breaks": "price break",
    "surplus": "surplus cost",
    "fixed costs": "fixed cost",
    "rebates": "rebate",
}
"""The heading of each term's column."""


def plan_rows(instance: TenderData, quantities: Floats, invoice: Invoice) -> list[dict[str, Any]]:
    """A row for each order. If terms change the cost, it has a column for each of those."""
    surplus = _surplus(instance, quantities, invoice.prices)
    parts = _cost_parts(instance, quantities, invoice)
    used = {name: part for name, part in parts.items() if part.any() or name == "list price"}
    columns = {"quantity": quantities, "surplus": surplus, "price": invoice.prices}
    if len(used) > 1:
        columns |= {_COLUMNS[name]: part for name, part in used.items()}
    columns["cost"] = (
        quantities * invoice.prices * (1 - invoice.rebate_rates) + parts["fixed costs"]
    )
    return [
        {"item": instance.items[item], "supplier": instance.suppliers[supplier]}
        | {name: _tidy(column[item, supplier]) for name, column in columns.items()}
        for item, supplier in np.argwhere(quantities)
    ]


def cost_by_term(instance: TenderData, quantities: Floats, invoice: Invoice) -> dict[str, float]:
    parts = _cost_parts(instance, quantities, invoice)
    return {name: _tidy(math.fsum(part.ravel().tolist())) for name, part in parts.items()}


def _tidy(amount: float) -> float:
    """9.1896, and not 9.189600000000013."""
    return float(f"{amount:.14g}") + 0.0


def _cost_parts(instance: TenderData, quantities: Floats, invoice: Invoice) -> dict[str, Floats]:
    """[item, supplier] for each term. A supplier's fixed cost stands at its first order."""
    ordered, prices = quantities > 0, invoice.prices
    surplus, list_prices = _surplus(instance, quantities, prices), np.nan_to_num(instance.price)
    return {
        "list price": (quantities - surplus) * list_prices,
        "price breaks": (quantities - surplus) * (prices - list_prices),
        "surplus": surplus * prices,
        "fixed costs": (ordered & (ordered.cumsum(axis=0) == 1)) * invoice.fixed_costs,
        "rebates": -quantities * prices * invoice.rebate_rates,
    }


def _surplus(instance: TenderData, quantities: Floats, prices: Floats) -> Floats:
    """Each order's units beyond the demand. An item's cheapest orders meet its demand first."""
    order = prices.argsort(axis=1, kind="stable")
    ranked, demand = np.take_along_axis(quantities, order, axis=1), instance.demand[:, None]
    beyond = ranked.cumsum(axis=1) - demand
    surplus = np.empty(quantities.shape)
    beyond = np.where(beyond > TOLERANCE * demand, np.minimum(beyond, ranked), 0.0)
    np.put_along_axis(surplus, order, beyond, axis=1)
    return surplus
