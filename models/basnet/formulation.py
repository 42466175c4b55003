"""The Pyomo models: (1)-(7) of Basnet & Weintraub (2009) as printed, and a tighter one.

Each minimises the cost, with an ε-constraint on the number of suppliers: at most `model.limit`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from sourcebench.models.basnet import scaling
from sourcebench.models.basnet.instance import BasnetData
from sourcebench.models.basnet.proof import IN, OUT
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.solver import Option, SolverSpec
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

OBJECTIVE_SIZE = 1e4
"""The objective is scaled to this, so HiGHS's absolute tolerances are below a proof's precision."""

_EXPORT_OPTIONS = (
    Option("limit", 0, "The maximum number of suppliers; all by default.", minimum=1),
    Option("model", "printed", "The formulation.", choices=("printed", "tight")),
)


def weighted_sum(weights: np.ndarray, variables: list[Any]) -> Any:
    terms = zip(weights.tolist(), variables, strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])


def selection_model(instance: BasnetData) -> Any:
    """The start of every model: a binary `y` per supplier, and the ε-constraint on (7)."""
    model = pyo.ConcreteModel(name="basnet")
    model.limit = pyo.Param(mutable=True, initialize=len(instance.suppliers))
    model.y = pyo.Var(range(len(instance.suppliers)), domain=pyo.Binary)
    model.count = pyo.Constraint(expr=pyo.quicksum(model.y.values()) <= model.limit)
    model.demand, model.rates, model.link = (pyo.ConstraintList() for _ in range(3))
    model.cuts = pyo.ConstraintList()
    return model


def _share_model(instance: BasnetData) -> Any:
    """Adds each supplier's share `z` of each demand. `set_cost_unit` fills in the objective."""
    model = selection_model(instance)
    model.z = pyo.Var([tuple(at) for at in np.argwhere(instance.usable).tolist()], bounds=(0, 1))
    model.extra_costs = scaling.extra_costs(instance)[instance.usable]
    model.cost, model.cost_cuts = pyo.Objective(expr=0.0), pyo.ConstraintList()
    return model


def _items(instance: BasnetData, model: Any) -> Iterator[tuple[int, Bools, list[Any], list[Any]]]:
    """Each item with demand, its bidders (suppliers with a usable offer), and their `z` and `y`."""
    for item in np.flatnonzero(instance.usable.any(axis=1)).tolist():
        bidders = np.flatnonzero(instance.usable[item]).tolist()
        z, y = [model.z[item, j] for j in bidders], [model.y[j] for j in bidders]
        yield item, instance.usable[item], z, y


def set_cost_unit(model: Any, unit: float) -> None:
    """Sets the objective to the cost above each item's lowest price, divided by `unit`.

    Tolerances then apply to the possible savings. Huge costs are lowered, which keeps bounds valid.
    """
    weights = np.minimum(model.extra_costs / unit, scaling.MAX_COEFFICIENT * OBJECTIVE_SIZE)
    model.cost.expr, model.cost_unit = weighted_sum(weights, list(model.z.values())), unit


def printed_model(instance: BasnetData) -> Any:
    """The paper's rows, each divided by its right-hand side, with x as a share of the demand."""
    model = _share_model(instance)
    for item, bidders, z, y in _items(instance, model):
        model.demand.add(pyo.quicksum(z) >= 1)  # (1)
        for share, upper in zip(z, scaling.max_shares(instance, item, bidders), strict=True):
            share.setub(float(upper))  # (2)
        for rates, limits in instance.rate_limits:
            if limits[item] > 0:  # (3), (4)
                weights = scaling.relaxed(rates[item, bidders] / limits[item])
                model.rates.add(weighted_sum(weights, z) <= 1)
        for share, choice in zip(z, y, strict=True):
            model.link.add(share <= choice)  # (5)
    return model


def tight_model(instance: BasnetData) -> Any:
    """A tighter model: (5) uses the capacities, and the rates are excesses over their limits."""
    model = _share_model(instance)
    for item, bidders, z, y in _items(instance, model):
        model.demand.add(pyo.quicksum(z) == 1)
        for rates, limits in instance.rate_limits:
            excess, limit = scaling.excesses(rates[item, bidders], limits[item]), limits[item]
            if limit > 0 and (excess > 0).any():
                scale = np.clip(np.abs(excess).max(), limit / 4, limit)
                model.rates.add(weighted_sum(scaling.relaxed(excess / scale), z) <= 0)
        upper = scaling.max_shares(instance, item, bidders).tolist()
        for share, max_share, choice in zip(z, upper, y, strict=True):
            model.link.add(share <= max_share * choice)
    return model


def add_cost_cuts(
    model: Any, instance: BasnetData, items: Ints, values: Floats, charges: Floats
) -> list[Any]:
    """Adds rows `item's extra cost + charges . y >= value` to a model in shares, and returns them.

    `items` are positions among the items that have a demand.
    """
    by_item, extra, rows = list(_items(instance, model)), scaling.extra_costs(instance), []
    for place, value, its_charges in zip(items.tolist(), values.tolist(), charges, strict=True):
        item, bidders, z, y = by_item[place]
        weights = np.concatenate([extra[item, bidders], its_charges[bidders]]) / value
        if weights.max() <= scaling.MAX_COEFFICIENT:
            rows.append(model.cost_cuts.add(weighted_sum(-scaling.relaxed(-weights), z + y) >= 1))
    return rows


def restrict(model: Any, states: Ints, start: Bools | None) -> None:
    """Fixes y as in `states`. `start` stays feasible, or HiGHS would search without it."""
    lower, upper = states == IN, states != OUT
    if start is not None:
        lower, upper = lower & start, upper | start
    for choice, low, high in zip(model.y.values(), lower.tolist(), upper.tolist(), strict=True):
        choice.bounds = int(low), int(high)


def _quantity_model(instance: BasnetData) -> Any:
    """The printed model in the user's units, for export. Only the rate rows are scaled."""
    model = selection_model(instance)
    offers = [tuple(pair) for pair in np.argwhere(instance.usable).tolist()]
    model.x = pyo.Var(offers, bounds=lambda _, i, j: (0, float(instance.capacity[i, j])))  # (2)
    for item in np.flatnonzero(instance.usable.any(axis=1)).tolist():
        bidders, demand = np.flatnonzero(instance.usable[item]), float(instance.demand[item])
        x = [model.x[item, supplier] for supplier in bidders.tolist()]
        model.demand.add(pyo.quicksum(x) >= demand)  # (1)
        for rates, limits in instance.rate_limits:  # (3), (4)
            if limits[item] > 0:
                model.rates.add(weighted_sum(rates[item, bidders] / limits[item], x) <= demand)
            elif limits[item] == 0:
                model.rates.add(weighted_sum(np.sign(rates[item, bidders]), x) <= 0)
        for quantity, supplier in zip(x, bidders.tolist(), strict=True):
            model.link.add(quantity <= demand * model.y[supplier])  # (5)
    prices = instance.price[instance.usable]
    model.cost = pyo.Objective(expr=weighted_sum(prices, [model.x[pair] for pair in offers]))  # (6)
    return model


def exported_model(instance: BasnetData, options: Mapping[str, str]) -> Any:
    """The model that minimises the cost at one supplier limit, for `sourcebench export`."""
    settings = SolverSpec("export", "", "", _EXPORT_OPTIONS).settings(options)
    if settings["limit"] > len(instance.suppliers):
        raise InputError(
            f"option limit is {settings['limit']}: it must be at most {len(instance.suppliers)}, "
            "the number of suppliers."
        )
    model = _quantity_model(instance) if settings["model"] == "printed" else tight_model(instance)
    if settings["model"] == "tight":
        extra = weighted_sum(model.extra_costs, list(model.z.values()))
        model.cost.expr = extra + instance.base_cost
    model.limit.set_value(settings["limit"] or len(instance.suppliers))
    return model
