"""Branch-and-bound on the set of suppliers, for one limit on their number."""

import math
import time
from typing import NamedTuple

import numpy as np

from sourcebench.models.numeric.arrays import Bools, Floats
from sourcebench.models.tender.exact.lagrangian import (
    Node,
    Pool,
    improve_charges,
    pool_cost,
    search_items,
    supplier_part,
)
from sourcebench.models.tender.instance import TenderData
from sourcebench.models.tender.item_search import best_award
from sourcebench.models.tender.rounding import rounded
from sourcebench.models.tender.segment_table import (
    MOST,
    segment_table,
)
from sourcebench.models.tender.segments import segments_and_tiers

_POOL_SLOTS = 256
_ROOT_ROUNDS, _ROUNDS = 12, 4
_ROOT_ITERATIONS, _ITERATIONS = 200, 150
_OVERSHOOT = 0.3
_EVALUATED_NODES = 30
_SUM_ERROR = 1e-14


class HardItemError(Exception):
    """The search of one item did not finish."""


class _OpenNode(NamedTuple):
    bound: float
    node: Node
    charges: Floats


class SupplierTree:
    """It ignores the terms that link items: total capacities, rebates and a required order."""

    def __init__(self, instance: TenderData) -> None:
        self._instance, shape = instance, instance.price.shape
        self._table = table = segment_table(instance, segments_and_tiers(instance)[0])
        self._items, self._fixed = np.flatnonzero(instance.demand), instance.fixed_cost.copy()
        slots = np.zeros((shape[0], _POOL_SLOTS), dtype=np.int64)
        self._pool = Pool(slots, np.zeros(slots.shape), slots.copy(), np.zeros(1, dtype=np.int64))
        self._required = bits(instance.required)
        self._bidders = bits(np.diff(table.first).any(axis=0))
        self._sizes, self._ceiling = np.zeros(shape[0]), float(self._fixed.sum())
        for item in self._items:
            own = slice(table.first[item, 0], table.first[item, -1])
            costs = table.cost[own] if own.stop > own.start else np.zeros(1)
            self._sizes[item] = max(np.median(costs) - costs.min(), 1e-3 * costs.mean())
            self._ceiling += costs.max() * (1 + table.low[own].max(initial=0.0))
        self._sizes = np.maximum(self._sizes, 1e-9 * self._sizes.max() or 1.0)
        self._ceiling = 1.01 * self._ceiling or 1.0
        self._root_charges = {0: np.zeros(shape)}
        self._open: dict[int, list[_OpenNode]] = {}
        self._costs: dict[int, float] = {}
        self._best: dict[int, tuple[float, int]] = {}
        self.nodes = 0

    def solve(
        self, limit: int, start: int, tolerance: float, deadline: float, max_nodes: float = math.inf
    ) -> tuple[int, float]:
        """The best set that it finds or 0, and a lower bound that holds to within `tolerance`.

        `start` is a set, or 0. A search that ran out of time or nodes is continued.
        """
        self._limit, self._tolerance = limit, tolerance
        self._best.setdefault(limit, (self._ceiling, 0))
        if start:
            self._try(start)
        if limit not in self._open:
            root = Node(self._required, self._bidders & ~self._required, limit)
            nearest = min(self._root_charges, key=lambda other: (other == 0, abs(other - limit)))
            root = root._replace(room=limit - self._required.bit_count())
            self._open[limit] = [_OpenNode(-math.inf, root, self._root_charges[nearest])]
        stack, first = self._open[limit], self.nodes
        while stack and time.monotonic() < deadline and self.nodes - first < max_nodes:
            if (entry := stack.pop()).bound < self._cutoff and entry.node.room >= 0:
                self.nodes += 1
                stack += self._expand(
                    entry, deadline, is_early=self.nodes - first < _EVALUATED_NODES
                )
        cost, best = self._best[limit]
        bounds = [each.bound for each in stack if each.bound < self._cutoff]
        return best, min(bounds, default=cost if best else math.inf)

    @property
    def _cutoff(self) -> float:
        cost, best = self._best[self._limit]
        return cost - self._tolerance * bool(best)

    def _expand(self, entry: _OpenNode, deadline: float, *, is_early: bool) -> list[_OpenNode]:
        """The node's children. The last is searched first."""
        bound, node, charges = entry.bound, entry.node, entry.charges.copy()
        if node.room == 0 or node.free == 0:
            self._try(node.chosen)
            return []
        is_root, suppliers = bound == -math.inf, len(self._fixed)
        gains, mean_choice = np.zeros(suppliers), np.zeros(suppliers)
        free = np.array([node.free >> j & 1 for j in range(suppliers)], dtype=np.bool_)
        charges *= free
        for turn in range(_ROOT_ROUNDS if is_root else _ROUNDS):
            gap = self._cutoff - (bound if bound > -math.inf else self._cutoff)
            target = self._cutoff + _OVERSHOOT * gap + self._tolerance
            estimate = improve_charges(
                self._items,
                self._pool,
                node,
                self._fixed,
                self._sizes,
                charges,
                self._cutoff + 0.1 * _OVERSHOOT * gap,
                target,
                _ROOT_ITERATIONS if is_root else _ITERATIONS,
                mean_choice,
            )
            part, picked = supplier_part(node, self._fixed, charges, gains)
            total = self._search_items(node, charges)
            value = total * (1 - _SUM_ERROR) + part - _SUM_ERROR * float(charges.sum())
            bound = max(bound, value)
            if bound >= self._cutoff:
                return []
            likely = np.argsort(np.where(free, -mean_choice, 1), kind="stable")[: node.room]
            for members in {picked, sum(1 << int(j) for j in likely if mean_choice[j] > 0.01)}:
                members |= node.chosen
                if (
                    is_early and (turn % 4 == 0 or not self._best[self._limit][1])
                ) or self._pool_cost(members) < self._cutoff:
                    self._try(members)
            if (not is_root and estimate < self._cutoff) or time.monotonic() > deadline:
                break
        if is_root and self._best[self._limit][1]:
            self._root_charges[self._limit] = charges
        return self._children(_OpenNode(bound, node, charges), value, gains, picked, mean_choice)

    def _children(
        self, parent: _OpenNode, value: float, gains: Floats, picked: int, mean_choice: Floats
    ) -> list[_OpenNode]:
        """Fixes the suppliers whose `gains` decide them, and branches on another."""
        (chosen, free, room), bound = parent.node, parent.bound
        inside = [j for j in range(len(gains)) if picked >> j & 1]
        outside = [j for j in range(len(gains)) if (free & ~picked) >> j & 1]
        # What the bound rises by, if a supplier takes the other side.
        displaced = min(gains[inside]) if len(inside) == room else 0.0
        replacing = max([0.0, *gains[outside]])
        rises = {j: gains[j] - replacing for j in inside} | {
            j: displaced - gains[j] for j in outside
        }
        for j, rise in rises.items():
            if value + rise >= self._cutoff:
                is_in = picked >> j & 1
                chosen, free, room = chosen | is_in << j, free & ~(1 << j), room - is_in
        if not (undecided := [j for j in rises if free >> j & 1]) or room == 0:
            return [_OpenNode(bound, Node(chosen, free, room), parent.charges)]
        j = max(
            undecided,
            key=lambda j: mean_choice[j] * (1 - 0.9 * mean_choice[j]) * (gains[j] + self._fixed[j]),
        )
        flipped, free = max(bound, value + rises[j]), free & ~(1 << j)
        bounds = (flipped, bound) if picked >> j & 1 else (bound, flipped)
        nodes = Node(chosen, free, room), Node(chosen | 1 << j, free, room - 1)
        return [_OpenNode(*each, parent.charges) for each in zip(bounds, nodes, strict=True)]

    def _search_items(self, node: Node, charges: Floats) -> float:
        if math.isnan(total := search_items(self._table, self._items, self._pool, node, charges)):
            raise HardItemError
        return total

    def _fixed_cost(self, members: int) -> float:
        return sum(cost for j, cost in enumerate(self._fixed.tolist()) if members >> j & 1)

    def _pool_cost(self, members: int) -> float:
        return pool_cost(self._items, self._pool, members) + self._fixed_cost(members)

    def _try(self, members: int) -> None:
        """Evaluates a set, and keeps it if it is the best."""
        if members not in self._costs:
            total = self._search_items(Node(members, 0, 0), self._root_charges[0])
            self._costs[members] = total + self._fixed_cost(members)
        if self._costs[members] < self._best[self._limit][0]:
            self._best[self._limit] = self._costs[members], members

    def quantities(self, members: int) -> Floats:
        """The cheapest orders from a feasible set."""
        shares, conditions = np.zeros(self._instance.price.shape), np.zeros((4, len(self._fixed)))
        conditions[MOST] = [math.inf if members >> j & 1 else 0.0 for j in range(len(self._fixed))]
        for item in self._items.tolist():
            best_award(self._table, item, conditions, 0, math.inf, 2**62, shares[item])
        return rounded(shares * self._instance.demand[:, None], self._instance.demand)


def bits(selected: Bools | np.bool_) -> int:
    return sum(1 << index for index in np.flatnonzero(selected).tolist())
