"""Generates Benders cuts in the supplier variables y, by local search.

An item's *surcharge* is its cost, less its cost with all suppliers. Any duals of the item's LP give
an optimality cut, `surcharge + gains . y >= rhs`. Without costs, they give a feasibility cut,
`gains . y >= 1`. The search looks for sets that the current cuts wrongly rate as improvements.
"""

import time
from collections.abc import Callable

import numpy as np

from sourcebench.models.basnet.evaluation import Evaluator
from sourcebench.models.basnet.exact.cut_pool import Cuts
from sourcebench.models.basnet.item_lp import CAP, COST, DEFECT, FEASIBILITY, LATE, solve_items
from sourcebench.models.basnet.scaling import TOLERANCE
from sourcebench.models.numeric.arrays import Bools, Floats, Ints
from sourcebench.models.numeric.jit import compiled

FEASIBILITY_CUT = -1
"""Marks a feasibility cut, in the place where an optimality cut has its item."""

_MAX_CUTS = 2000
_OVERSHOOT = 1.3
"""Cuts raise a set to this multiple of the best surcharge, which also cuts off its neighbours."""
_MIN_VIOLATION = 1e-6
"""The smallest relative violation that HiGHS is sure to detect."""
_MAX_RHS = 1e3
"""A cut is too badly scaled to use if its `rhs` is this multiple of the best surcharge."""


class BendersCuts:
    """The cuts for one supplier limit, and the best set found while generating them."""

    def __init__(self, evaluator: Evaluator, limit: int, on_set: Callable[[Bools], object]) -> None:
        self._evaluator, self._on_set = evaluator, on_set
        self._suppliers = evaluator.offers.shape[1]
        self._size = min(limit, self._suppliers)
        self._random = np.random.default_rng(limit)
        self.best: Bools | None = None
        self.best_cost = np.inf
        self.items, self.rhs = np.empty(0, np.int64), np.empty(0)
        self.gains = np.empty((0, self._suppliers))

    @property
    def best_surcharge(self) -> float:
        """The total surcharge of the best set."""
        return self.best_cost - self._evaluator.min_cost

    def add_hull_cuts(self, cuts: Cuts) -> None:
        rhs = cuts.values - self._evaluator.least_item_costs[cuts.items]
        usable = (rhs > 0) & (rhs < _MAX_RHS * self.best_surcharge)
        self._add(cuts.items[usable], rhs[usable], cuts.charges[usable])

    def search(self, seconds: float, patience: float) -> bool:
        """Adds cuts until none is found or time is up. False if too many would be needed.

        It ends after `patience` descents in a row without a cut, times the number of suppliers.
        """
        deadline, failures = time.monotonic() + seconds, 0
        while failures < patience * self._suppliers and time.monotonic() < deadline:
            if len(self.rhs) > _MAX_CUTS:
                return False
            members = self._random.permutation(self._suppliers)[: self._size]
            failures += 1
            if _descend(self.items, self.rhs, self.gains, members, 1.001 * self.best_surcharge):
                selected = np.isin(np.arange(self._suppliers), members)
                failures = 0 if self.cut_off(selected) else failures
        return True

    def cut_off(self, selected: Bools) -> bool:
        """Evaluates a set, and adds the cuts that it violates most. False if it adds none."""
        members, cost = np.flatnonzero(selected), self._evaluator.cost(selected)
        if cost < self.best_cost:
            self.best, self.best_cost = selected, cost
            self._on_set(selected)
        values, rhs, gains = item_cuts(self._evaluator.offers, members, cost < np.inf)
        if cost == np.inf:
            worst = int(values.argmax())
            if not (values[worst] >= _MIN_VIOLATION and _MIN_VIOLATION <= rhs[worst] < np.inf):
                return False
            self._add(np.array([FEASIBILITY_CUT]), np.ones(1), gains[worst, None] / rhs[worst])
            return True
        min_costs = self._evaluator.least_item_costs
        values, rhs = values - min_costs, rhs - min_costs
        current = np.zeros(len(values) + 1)  # the last entry is for the feasibility cuts
        np.maximum.at(current, self.items, self.rhs - self.gains[:, members].sum(axis=1))
        usable = np.isfinite(values) & (rhs < _MAX_RHS * self.best_surcharge)
        increases = np.where(usable, values - current[:-1], 0.0)
        order = np.argsort(-increases, kind="stable")
        before = current[:-1].sum() + np.cumsum(increases[order]) - increases[order]
        wanted = (before < _OVERSHOOT * self.best_surcharge) | (selected is self.best)
        items = order[wanted & (increases[order] > _MIN_VIOLATION * self.best_surcharge)]
        self._add(items, rhs[items], gains[items])
        return bool(len(items))

    def _add(self, items: Ints, rhs: Floats, gains: Floats) -> None:
        # y is binary, so a coefficient can be reduced to the right-hand side.
        self.gains = np.vstack([self.gains, np.minimum(gains, rhs[:, None])])
        self.items, self.rhs = np.append(self.items, items), np.append(self.rhs, rhs)


def compile_kernels() -> None:
    """Compiles the kernels, which the small warm-up instance would never call."""
    one = np.zeros(1, np.int64)
    item_cuts(np.ones((1, 1, 4)), one, False)
    _descend(one, np.ones(1), np.ones((1, 1)), one.copy(), 1.0)


def item_cuts(offers: Floats, members: Ints, costed: bool) -> tuple[Floats, Floats, Floats]:
    """Each item's cost from `members` (its violation, if not `costed`), and a cut tight there."""
    values, duals = solve_items(offers, members, costed)
    demand, defect, late = np.minimum(duals, [np.inf, 0, 0]).T[..., None]
    # The evaluator has a tolerance, and no set that it accepts may be cut off.
    error = (4 * TOLERANCE if costed else 4 * FEASIBILITY) * (abs(demand) - 5 * (defect + late))
    rhs = demand - error
    savings = demand + costed * error + defect * offers[..., DEFECT] + late * offers[..., LATE]
    savings -= costed * offers[..., COST]
    return values, rhs[:, 0], offers[..., CAP] * np.maximum(savings, 0.0)


@compiled
def _descend(items: Ints, rhs: Floats, gains: Floats, members: Ints, target: float) -> bool:
    """Swaps suppliers in `members` until the cuts rate it feasible and below `target`."""
    suppliers, last_item = gains.shape[1], 0
    for item in items:
        last_item = max(last_item, item)
    surcharges, violations = np.empty((last_item + 1, suppliers)), np.empty(suppliers)
    best_score, place, idle = np.inf, 0, 0
    while idle < len(members):
        place, idle = (place + 1) % len(members), idle + 1
        surcharges[:], violations[:] = 0.0, 0.0
        for cut in range(len(rhs)):
            missing = rhs[cut] + gains[cut, members[place]]
            for member in members:
                missing -= gains[cut, member]
            if missing > 0 and items[cut] == FEASIBILITY_CUT:
                for supplier in range(suppliers):
                    violations[supplier] += max(missing - gains[cut, supplier], 0.0)
            elif missing > 0:
                item_row = surcharges[items[cut]]
                for supplier in range(suppliers):
                    item_row[supplier] = max(item_row[supplier], missing - gains[cut, supplier])
        for other in range(len(members)):
            if other != place:
                violations[members[other]] = np.inf
        lowest, accepted = np.inf, False
        for supplier in range(suppliers):
            ratio = 0.0
            for item in range(len(surcharges)):
                ratio += surcharges[item, supplier]
            ratio /= target
            if ratio + 2 * violations[supplier] < lowest:
                lowest, members[place] = ratio + 2 * violations[supplier], supplier
                accepted = ratio < 1 and violations[supplier] < _MIN_VIOLATION
        if accepted:
            return True
        if lowest < best_score - _MIN_VIOLATION:
            best_score, idle = lowest, 1
    return False
