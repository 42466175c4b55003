"""The best solution and the best lower bound at each supplier limit."""

import numpy as np

from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.basnet.proof import LimitProof, cutoff_below
from sourcebench.models.basnet.solvers import chosen_limits
from sourcebench.models.core.errors import listed
from sourcebench.models.core.problem import ROUNDING
from sourcebench.models.core.run import Run
from sourcebench.models.mip.backends import TITLES
from sourcebench.models.numeric.arrays import Bools, Floats, Ints


class BoundTable:
    """Holds both in arrays indexed by limit, and reports each better solution to the run.

    A solution with k suppliers is feasible for every larger limit. A lower bound for limit k also
    holds for every smaller limit. A limit is *closed* when its bound has reached its best cost.
    """

    def __init__(self, instance: BasnetInstance, run: Run) -> None:
        self._instance, self._run = instance, run
        size = len(instance.suppliers) + 1
        self.costs = np.full(size, np.inf)
        self.bounds = np.full(size, -np.inf)
        self.sets: list[Bools | None] = [None] * size
        self._engines: list[str | None] = [None] * size
        self.highest_cost = instance.highest_cost
        self._requested = np.array(chosen_limits(run.options, size - 1))
        for point in run.starts:
            self.add_set(instance.selection(point.solution))
        if isinstance(run.proof, LimitProof):
            self.bounds[1:], self._engines[1:] = run.proof.bounds, run.proof.engines
        self.add_bound(size - 1, instance.base_cost, "lowest prices")

    def add_set(self, selected: Bools) -> float:
        """Evaluates a set without its unused suppliers, and stores it where it is the best."""
        shares = self._instance.evaluator.shares(selected)
        if shares is None:
            return np.inf
        selected = shares.max(axis=0) > 0
        cost, count = self._instance.evaluator.cost(selected), int(selected.sum())
        if cost < self.costs[count]:
            for limit in count + np.flatnonzero(cost < self.costs[count:]):
                self.costs[limit], self.sets[limit] = cost, selected
            self._run.report(self._instance.solution(selected))
        return cost

    def add_bound(self, limit: int, value: float, engine: str) -> None:
        """Records that no set within `limit` costs less than `value`."""
        if self.cutoff(limit) <= value:
            value = self.costs[limit]
        for smaller in 1 + np.flatnonzero(self.bounds[1 : limit + 1] < value):
            self.bounds[smaller], self._engines[smaller] = value, engine

    def add_bounds(self, values: Floats, engine: str) -> None:
        """`add_bound` for each limit from 1."""
        for limit in 1 + np.flatnonzero(values > self.bounds[1:])[::-1]:
            self.add_bound(limit, float(values[limit - 1]), engine)

    def add_mip_result(self, limit: int, bound: float, sets: list[Bools]) -> None:
        for selected in sets:
            self.add_set(selected)
        self.add_bound(limit, bound, "highs")

    def cutoff(self, limit: int) -> float:
        """The bound that closes a limit: its best cost, less the precision of a proof."""
        return cutoff_below(float(self.costs[limit]), self._instance.base_cost)

    def is_closed(self, limit: int) -> bool:
        return bool(self._are_closed(limit))

    def open_limits(self) -> list[int]:
        """The requested limits that are not closed, in increasing order."""
        return list(self._requested[~self._are_closed(self._requested)].tolist())

    def _are_closed(self, limits: int | Ints) -> Bools:
        return np.asarray(self.bounds[limits] >= self.costs[limits] * (1 - ROUNDING))

    def explain_open_limits(self, backend: str = "highs") -> None:
        """Sets the run's message if the back end has left limits open although time remained."""
        if not self._run.done and (limits := self.open_limits()):
            self._run.message = (
                f"{TITLES.get(backend, backend)} could not close limits {listed(limits)} "
                "to the precision of a proof. "
                + ("" if self._instance.is_well_scaled else "The instance is badly scaled. ")
                + "The bounds shown are valid. Try --solver hybrid."
            )

    def proof(self) -> LimitProof:
        return LimitProof(tuple(self.bounds[1:].tolist()), tuple(self._engines[1:]))
