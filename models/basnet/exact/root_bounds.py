"""The hull bound at the root of each supplier limit, for `highs` and `hybrid`."""

from collections.abc import Iterator

import numpy as np

from sourcebench.models.basnet.exact.bound_table import BoundTable
from sourcebench.models.basnet.exact.hull_bound import HullBound, NodeBound, StoredBasis
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.basnet.proof import FREE
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.numeric.arrays import Floats, Ints

SECONDS_BETWEEN_PROOFS = 1.0

_BASES_BYTES = 2**30
"""The memory for the stored bases of all limits. A node without one takes longer to bound."""


class RootBounds:
    """What all limits share: the table of bounds, the pools of cuts, and the roots' bases."""

    def __init__(self, instance: BasnetInstance, run: Run) -> None:
        self.evaluator, self.run, self.table = instance.evaluator, run, BoundTable(instance, run)
        suppliers = len(instance.suppliers)
        self.states = np.full(suppliers, FREE)
        """The root node."""
        self.idle: list[HullBound] = []
        """The pools that no thread is using."""
        self.is_interrupted = False
        """Makes the threads stop before the run's time is up."""
        self._bases: dict[int, StoredBasis] = {}
        self._distances = np.full(suppliers + 1, np.inf)
        self.table.add_bound(suppliers, self.table.add_set(self.states == FREE), "lp")
        if 1 in self.table.open_limits() and not run.done:  # quicker than a search
            singles = (np.arange(suppliers) == supplier for supplier in range(suppliers))
            cheapest = min(singles, key=self.evaluator.cost)
            self.table.add_bound(1, self.table.add_set(cheapest), "enumeration")

    def take_pool(self) -> HullBound:
        """A pool for one thread, which puts it back in `idle`."""
        if self.idle:
            return self.idle.pop()
        return HullBound(self.evaluator, lambda: self.is_interrupted or self.run.done)

    def nearest_basis(self, limit: int) -> StoredBasis | None:
        return self._bases[min(self._bases, key=lambda k: abs(k - limit))] if self._bases else None

    def distances(self, limits: list[int]) -> Floats:
        """How far each limit is from one whose root has begun, as the logarithm of their ratio.

        A root's cuts bound the limits near it too. So the farthest come first, in case time is up.
        """
        return self._distances[limits]

    def begin(self, limit: int) -> None:
        ratios = np.arange(1, len(self._distances)) / limit
        self._distances[1:] = np.minimum(self._distances[1:], np.abs(np.log(ratios)))

    def room_for(self, basis: StoredBasis) -> int:
        """How many bases of this size each open limit may store."""
        return _BASES_BYTES // (basis.charges.nbytes * max(1, len(self.table.open_limits())))

    def record(self, limit: int, result: NodeBound, basis: StoredBasis) -> None:
        """Stores what a root has proven about every limit, and its basis."""
        self.table.add_bounds(result.by_limit, "hull")
        if self.room_for(basis) < 2:
            self._bases.clear()
        self._bases[limit] = basis

    def bound_all(self) -> Iterator[Proof]:
        """Bounds every open limit on this thread. If time is short, each gets one round of cuts."""
        run, reported = self.run, self.run.seconds
        while not run.done and (limits := self.table.open_limits()):
            distances = self.distances(limits)
            if distances.max() == 0:
                break
            limit, unvisited = limits[int(distances.argmax())], np.count_nonzero(distances)
            self.bound(limit, self.states, run.seconds_left / (2 * unvisited))
            if run.seconds > reported + SECONDS_BETWEEN_PROOFS:
                reported = run.seconds
                yield self.table.proof()
        yield self.table.proof()

    def bound(self, limit: int, states: Ints, seconds: float) -> tuple[NodeBound, StoredBasis]:
        """Bounds a node on this thread, starting from the nearest root."""
        table, pool, start = self.table, self.take_pool(), self.nearest_basis(limit)
        result = pool.bound(states, limit, table.bounds[limit], table.cutoff(limit), start, seconds)
        basis = pool.stored_basis()
        self.idle.append(pool)
        for selected in result.sets:
            table.add_set(selected)
        if states is self.states:
            self.begin(limit)
            self.record(limit, result, basis)
            table.add_bound(limit, result.bound, "hull")
        return result, basis


def sample_roots() -> RootBounds:
    """A tiny instance, on which a solver runs its kernels so that they compile before its clock."""
    instance = BasnetInstance.sample()
    roots = RootBounds(instance, Run(instance, Budget(None, None)))
    for limit in (3, 2):
        roots.bound(limit, roots.states, 0.0)
    return roots
