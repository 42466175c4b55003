"""`hybrid`: branch-and-bound on the suppliers, and the MIP for what that cannot decide."""

import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.mip.front_search import SubproblemSolver
from sourcebench.models.mip.search_regions import RegionResult
from sourcebench.models.mip.steps import SLACK, UNBOUNDED
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.tender.exact.epsilon_constraint import add_starts, region_mip, search
from sourcebench.models.tender.exact.supplier_tree import HardItemError, SupplierTree, bits
from sourcebench.models.tender.problem import TenderInstance
from sourcebench.models.tender.solvers import suits_supplier_tree


def solve(instance: TenderInstance, run: Run) -> Iterator[Proof]:
    add_starts(instance, run)
    if suits_supplier_tree(instance):
        starts = [bits(instance.as_array(each.solution).any(axis=0)) for each in run.starts]
        return search(instance, run, "tree", partial(_LimitSolver, instance, starts))
    return search(instance, run, "highs", partial(region_mip, instance, None))


class _LimitSolver:
    """Minimises the cost at the limit on the number of suppliers that a region has."""

    def __init__(
        self, instance: TenderInstance, starts: list[int], goal: int, efficient: bool
    ) -> None:
        """`starts` are sets of suppliers."""
        self._starts = starts
        self._instance, self._scaling, self._efficient = instance, instance.scaling, efficient
        self._cost, self._tree = goal, SupplierTree(instance)
        self._has_hard_item = False
        self.on_incumbent: Callable[[Floats], None] | None = None

    @cached_property
    def _mip(self) -> SubproblemSolver:
        mip = region_mip(self._instance, None, self._cost, self._efficient)
        mip.on_incumbent = self.on_incumbent
        return mip

    def solve(
        self, region: Ints, known: Floats | None, seconds: float, goal: int | None = None
    ) -> RegionResult:
        if goal not in (None, self._cost):
            return RegionResult([], [])  # the sweep ends at the fewest suppliers anyway
        deadline = time.monotonic() + seconds
        result, needs_mip = self._search(int(region[1 - self._cost]), known, deadline)
        if not needs_mip:
            return result
        more = self._mip.solve(region, known, deadline - time.monotonic())
        return RegionResult(result.solutions + more.solutions, result.empty + more.empty)

    def relax(self, ends: Ints, seconds: float) -> RegionResult:
        """The root's bound at each limit."""
        deadline, solutions, empty = time.monotonic() + seconds, [], []
        fewest, most = ends[:, 1 - self._cost].tolist()
        # Widely spaced limits come first, in case time runs out.
        for count in sorted(range(fewest, most + 1), key=lambda k: (-(k & -k), -k)):
            if time.monotonic() < deadline:
                result = self._search(count + 1, None, deadline, max_nodes=1)[0]
                solutions += result.solutions
                empty += result.empty
        return RegionResult(solutions, empty)

    def _search(
        self, too_many: int, known: Floats | None, deadline: float, max_nodes: float = math.inf
    ) -> tuple[RegionResult, bool]:
        """What the tree finds with fewer suppliers than `too_many`, and whether it cannot end."""
        scaling, cost, tree = self._scaling, self._cost, self._tree
        limit = min(too_many - 1, len(self._instance.suppliers))
        within = (each for each in self._starts if each.bit_count() <= limit)
        start = max(within, key=int.bit_count, default=0)
        start = start if known is None else bits(known.any(axis=0))
        try:
            if self._has_hard_item:
                raise HardItemError
            members, bound = tree.solve(limit, start, scaling.step[cost], deadline, max_nodes)
        except HardItemError:
            self._has_hard_item = True
            return RegionResult([], []), True
        box = np.full(2, too_many)
        box[cost] = np.floor(scaling.steps((bound - scaling.offset) / scaling.step)[cost])
        if not members:
            return RegionResult([], [box] if box[cost] > -UNBOUNDED else []), False
        quantities = tree.quantities(members)
        if self._instance.evaluator.violation(quantities) is not None:
            return RegionResult([], [box]), time.monotonic() < deadline
        if abs((value := scaling.vectors(quantities)[cost]) - box[cost]) <= SLACK // 2:
            box[cost] = value
        return RegionResult([quantities], [box]), False
