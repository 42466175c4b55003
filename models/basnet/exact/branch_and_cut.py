"""Branch-and-cut on the hull bound at one supplier limit. The lowest node comes first."""

import heapq
from dataclasses import dataclass, field

import numpy as np

from sourcebench.models.basnet.exact.hull_bound import NodeBound, StoredBasis
from sourcebench.models.basnet.exact.limit_search import LimitSearch, Work
from sourcebench.models.basnet.exact.root_bounds import RootBounds
from sourcebench.models.basnet.proof import FREE, IN, OUT, SavedSearch
from sourcebench.models.numeric.arrays import Floats, Ints

_DIVE = 0.5
"""A child is bounded next if it is within this fraction of the gap from the lowest node."""
_MAX_SAVED_NODES = 5000


@dataclass(order=True)
class _Node:
    bound: float
    states: Ints = field(compare=False)
    start: StoredBasis | None = field(default=None, compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)
    """The state and the supplier that its parent fixed, and how far that moved its y."""


class BranchAndCut(LimitSearch):
    """Hands out the open nodes to threads, and branches on their results."""

    def __init__(self, roots: RootBounds, limit: int) -> None:
        super().__init__(roots.table, limit)
        self._roots, suppliers = roots, len(roots.states)
        self._waiting = [_Node(self.bound, roots.states)]
        self._next: list[_Node] = []  # taken before the heap, while their cuts are in the pool
        self._running: list[_Node] = []
        self.nodes = 0
        # Pseudocosts: by state and supplier, the rises in the bound per unit of y, and their count.
        self._rises, self._branchings = np.zeros((2, suppliers)), np.zeros((2, suppliers))

    @property
    def is_ready(self) -> bool:
        return bool(self._waiting or self._next)

    def resume(self, saved: SavedSearch) -> None:
        """Continues from the open nodes of an earlier run."""
        if saved.target >= self._table.cutoff(self.limit):
            nodes = zip(saved.bounds, saved.nodes, strict=True)
            self._waiting = sorted(_Node(bound, np.array(states)) for bound, states in nodes)

    def snapshot(self) -> SavedSearch | None:
        cutoff = self._table.cutoff(self.limit)
        nodes = [n for n in self._running + self._next + self._waiting if n.bound < cutoff]
        if not 2 <= len(nodes) <= _MAX_SAVED_NODES:
            return None
        states = tuple(tuple(node.states.tolist()) for node in nodes)
        return SavedSearch(self.limit, cutoff, states, tuple(node.bound for node in nodes))

    def work(self, seconds: float, affordable: float) -> Work:
        roots, limit, cutoff = self._roots, self.limit, self._table.cutoff(self.limit)
        node = self._next.pop() if self._next else heapq.heappop(self._waiting)
        self._running.append(node)
        pool, start, is_root = roots.take_pool(), node.start, node.states is roots.states
        if is_root:
            start = start or roots.nearest_basis(limit)
            roots.begin(limit)

        def compute() -> tuple[NodeBound, StoredBasis | None]:
            result = pool.bound(node.states, limit, node.bound, cutoff, start, seconds)
            return result, pool.stored_basis() if is_root or not result.is_pruned else None

        def record(computed: tuple[NodeBound, StoredBasis | None]) -> None:
            roots.idle.append(pool)
            self._running = [other for other in self._running if other is not node]
            self._record(node, *computed)
            lowest = [each.bound for each in self._running + self._next + self._waiting[:1]]
            self._prove(min([*lowest, self._table.cutoff(limit)]), "hull")
            if self._table.is_closed(limit):
                self._waiting, self._next = [], []  # frees their bases

        return compute, record

    def _record(self, node: _Node, result: NodeBound, basis: StoredBasis | None) -> None:
        table = self._table
        self.nodes += 1
        for selected in result.sets:
            table.add_set(selected)
        if basis is not None:
            if node.states is self._roots.states:
                self._roots.record(self.limit, result, basis)
                self.root_bound = result.bound
            basis = basis if len(self._waiting) + 1 < self._roots.room_for(basis) else None
        cutoff = table.cutoff(self.limit)
        is_pruned = result.is_pruned or result.bound >= cutoff
        if not (is_pruned or result.is_converged):
            self._next.append(_Node(result.bound, node.states, basis, node.branch))
            return
        if node.branch is not None:
            state, supplier, distance = node.branch
            rise = (min(result.bound, cutoff, table.highest_cost) - node.bound) / distance
            self._rises[state, supplier] += max(rise, 0.0)
            self._branchings[state, supplier] += 1
        if is_pruned:
            return
        supplier = self._branching_supplier(result.states, result.y)
        lowest = min([result.bound, *(each.bound for each in self._waiting[:1])])
        for state in (OUT, IN):
            states = result.states.copy()
            states[supplier] = state
            distance = max(abs(state - float(result.y[supplier])), 0.01)
            child = _Node(result.bound, states, basis, (state, supplier, distance))
            if state == IN and result.bound - lowest <= _DIVE * (cutoff - lowest):
                self._next.append(child)
            else:
                heapq.heappush(self._waiting, child)

    def _branching_supplier(self, states: Ints, y: Floats) -> int:
        """The free supplier with the largest product of the expected rises in its two children."""
        rises, branchings = self._rises, self._branchings
        mean = (rises.sum(axis=1) + 1e-300) / (branchings.sum(axis=1) + 1)
        expected = (rises / mean[:, None] + 1) / (branchings + 1) * [y, 1 - y]
        return int(np.where(states == FREE, expected[0] * expected[1] + 1e-9 * y, -1.0).argmax())
