"""Builds feasible orders item by item, for a heuristic and for the exact solvers' starts."""

from collections.abc import Callable

import numpy as np

from sourcebench.models.numeric.arrays import Bools, Floats, Ints
from sourcebench.models.numeric.jit import compiled
from sourcebench.models.tender.evaluation import Evaluator
from sourcebench.models.tender.instance import RATE_KEYS, TenderData
from sourcebench.models.tender.item_search import best_award
from sourcebench.models.tender.segment_table import (
    CHARGE,
    LEAST,
    MOST,
    SegmentTable,
    segment_table,
)
from sourcebench.models.tender.segments import segments_and_tiers

_MAX_NODES = 2_000
_LAST_TRY = 50
"""The factor for the nodes of the last search of an item."""
_ATTEMPTS = 5
_OPENING_CHARGE = 100.0
"""For a supplier that was not selected, in multiples of the item's highest cost."""


class Constructor:
    """Gives each item its cheapest award within the total capacities that are left.

    A supplier that is not selected is added if an item needs it. Each required supplier gets an
    order for the item where that costs least.
    """

    def __init__(self, instance: TenderData) -> None:
        self._instance, self._evaluator = instance, Evaluator(instance)
        self._table = table = segment_table(instance, segments_and_tiers(instance)[0])
        counts = np.diff(table.first)
        self._offers = tuple(
            each.ravel().repeat(counts.ravel()) for each in np.indices(counts.shape)
        )
        demand, self._costs = instance.demand[self._offers[0]], []
        for name in instance.objective_names:
            if name in RATE_KEYS:
                self._costs.append(getattr(instance, RATE_KEYS[name])[self._offers] * demand)
            elif name == "cost":
                self._costs.append(table.cost)
        self.weight_count = len(self._costs)
        """How many objectives depend on the quantities."""
        self._least = np.zeros(counts.shape)
        for supplier in np.flatnonzero(instance.required).tolist():
            self._reserve_an_item(supplier)
        # Items with the least choice go first, while total capacity is left.
        choice = np.where(self._least.any(axis=1), 0, np.count_nonzero(counts, axis=1))
        order = np.lexsort((-instance.demand, choice))
        self._order = order[instance.demand[order] > 0]

    def _reserve_an_item(self, supplier: int) -> None:
        instance, table = self._instance, self._table
        items = np.flatnonzero(table.first[:, supplier] < table.first[:, supplier + 1])
        first = table.first[items, supplier]
        tokens = instance.token_order[items, supplier] / instance.demand[items]
        costs = np.maximum(table.low[first], tokens) * table.cost[first]
        conditions, shares = (
            np.zeros((4, len(instance.suppliers))),
            np.zeros(len(instance.suppliers)),
        )
        conditions[MOST] = np.inf
        for place in costs.argsort(kind="stable").tolist():
            item = int(items[place])
            if not (instance.single_award[item] and self._least[item].any()):
                conditions[LEAST] = self._least[item]
                conditions[LEAST, supplier] = tokens[place]
                if best_award(table, item, conditions, 0, np.inf, _MAX_NODES, shares)[0] < np.inf:
                    self._least[item] = conditions[LEAST]
                    return

    def build(
        self,
        selected: Bools,
        weights: Floats | None = None,
        factors: Floats | None = None,
        kept: Floats | None = None,
    ) -> Floats | None:
        """Feasible quantities, or None if this method finds none.

        The awards minimise a sum of the objectives with these `weights`, in which a supplier's
        terms are multiplied by its entry of `factors`. An item keeps its orders in `kept` if they
        go to selected suppliers.
        """
        instance, order = self._instance, self._order
        weights = np.ones(self.weight_count) if weights is None else weights
        terms = zip(weights, self._costs, strict=True)
        costs = np.sum([weight * each / (each.sum() or 1.0) for weight, each in terms], axis=0)
        table = self._table._replace(
            cost=costs if factors is None else costs * factors[self._offers[1]]
        )
        start = np.zeros(instance.price.shape)
        if kept is not None:
            start = kept * ~kept[:, ~selected].any(axis=1, keepdims=True)
        for _ in range(_ATTEMPTS):
            quantities, left = start.copy(), instance.total_capacity - start.sum(axis=0)
            may_use, demand = selected | instance.required, instance.demand.copy()
            failed = _award_items(table, order, demand, self._least, may_use, left, quantities)
            if failed < 0:
                return quantities if self._evaluator.violation(quantities) is None else None
            order = np.r_[failed, order[order != failed]]
        return None

    def with_fewer_suppliers(self, quantities: Floats, stop: Callable[[], bool]) -> Floats | None:
        """The best orders that it finds without one of the suppliers in `quantities`."""
        used, names = np.asarray(quantities.any(axis=0)), self._instance.objective_names
        best, least = None, None
        for supplier in np.flatnonzero(used & ~self._instance.required).tolist():
            if stop():
                break
            found = self.build(used & (np.arange(len(used)) != supplier), kept=quantities)
            if found is not None and found.any(axis=0).sum() < used.sum():
                values = zip(names, self._evaluator.values(found), strict=True)
                key = [value for name, value in values if name != "suppliers"]
                if least is None or key < least:
                    best, least = found, key
        return best


@compiled
def _award_items(
    table: SegmentTable,
    order: Ints,
    demand: Floats,
    least: Floats,
    selected: Bools,
    left: Floats,
    quantities: Floats,
) -> int:
    """Fills in the items that have no `quantities`. Returns one that finds no award, or -1."""
    suppliers = len(selected)
    conditions, shares = np.zeros((4, suppliers)), np.zeros(suppliers)
    for item in order:
        ordered = highest = 0.0
        for j in range(suppliers):
            ordered += quantities[item, j]
        if ordered > 0:
            continue
        for s in range(table.first[item, 0], table.first[item, suppliers]):
            highest = max(highest, table.cost[s] * max(1.0, table.low[s]))
        cost = np.inf
        for may_add in (False, True):
            for j in range(suppliers):
                conditions[CHARGE, j] = 0.0 if selected[j] else _OPENING_CHARGE * (highest or 1.0)
                conditions[LEAST, j] = least[item, j]
                conditions[MOST, j] = left[j] / demand[item] if selected[j] or may_add else 0.0
            nodes = _MAX_NODES * (_LAST_TRY if may_add else 1)
            cost = best_award(table, item, conditions, 0, np.inf, nodes, shares)[0]
            if cost < np.inf:
                break
        if cost == np.inf:
            return item
        for j in range(suppliers):
            if shares[j] > 1e-14:
                quantities[item, j], selected[j] = shares[j] * demand[item], True
                left[j] -= quantities[item, j]
    return -1
