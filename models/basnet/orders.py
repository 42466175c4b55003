"""Lists the order quantities of a solution, and checks those stored in a file."""

import math
from typing import Any

import numpy as np

from sourcebench.models.basnet.instance import BasnetData
from sourcebench.models.core.errors import short_repr
from sourcebench.models.core.point import Point
from sourcebench.models.numeric.arrays import Floats

_FILE_TOLERANCE = 1e-7
"""The relative rounding error allowed in stored quantities. The evaluator does not use it."""


def from_shares(instance: BasnetData, shares: Floats) -> tuple[float, list[dict[str, Any]]]:
    """The total cost and the orders, from each supplier's share of each item's demand."""
    items, suppliers = np.nonzero(shares)
    quantities = shares[items, suppliers] * instance.demand[items]
    quantities = np.minimum(quantities, instance.capacity[items, suppliers])
    rows = [
        {"item": instance.items[item], "supplier": instance.suppliers[supplier], "quantity": amount}
        for item, supplier, amount in zip(items, suppliers, quantities.tolist(), strict=True)
    ]
    return math.fsum((quantities * instance.price[items, suppliers]).tolist()), rows


def find_violation(instance: BasnetData, point: Point) -> str | None:
    """Checks a point's stored orders against constraints (1)-(6) directly, with no LP."""
    rows = point.solution.get("orders")
    if rows is None:
        return (
            "it lists no orders. The library's fronts are stored without them; "
            "`sourcebench solve NAME --resume -o NEW.json` writes one out in full"
        )
    if not isinstance(rows, list):
        return f"its orders are {short_repr(rows)}, not a list"
    selected = instance.selection(point.solution)
    ordered = np.zeros(instance.price.shape)
    for row in rows:
        try:
            item = instance.item_index[row["item"]]
            supplier = instance.supplier_index[row["supplier"]]
            valid = type(row["quantity"]) in (int, float) and 0 <= row["quantity"] < 1e300
        except (KeyError, TypeError):
            valid = False
        if not valid:
            return f"the order {short_repr(row, 100)} needs a valid item, supplier and quantity"
        if not selected[supplier] or np.isnan(instance.price[item, supplier]):
            return f"the supplier of the order {short_repr(row, 100)} is not chosen or has no offer"
        ordered[item, supplier] += row["quantity"]
    demand = instance.demand
    violated = {
        "its demand": ordered.sum(axis=1) < demand * (1 - _FILE_TOLERANCE),
        "a capacity": (ordered > instance.capacity * (1 + _FILE_TOLERANCE)).any(axis=1),
    }
    for name, (rates, limits) in zip(("defect", "late"), instance.rate_limits, strict=True):
        allowed = limits * demand * (1 + _FILE_TOLERANCE)
        violated[f"its {name} limit"] = np.nansum(ordered * rates, axis=1) > allowed
    for rule, where in violated.items():
        if where.any():
            return f"the orders for {instance.items[where.argmax()]!r} violate {rule}"
    cost = float(np.nansum(ordered * instance.price))
    if not math.isclose(cost, point.values[0], rel_tol=1e-9):
        return f"its orders cost {cost:.12g}, not {point.values[0]:.12g}"
    return None
