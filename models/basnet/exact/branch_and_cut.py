"""Branch-and-cut on the hull bound at one supplier limit. The lowest node comes first."""

import heapq
import math
from dataclasses import dataclass, field, replace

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
        self.nodes = self._pruned = self._rate_nodes = 0
        self._root_seconds = self._affordable = self._rate = 0.0
        # Pseudocosts: by state and supplier, the rises in the bound per unit of y, and their count.
        self._rises, self._branchings = np.zeros((2, suppliers)), np.zeros((2, suppliers))

    @property
    def is_ready(self) -> bool:
        return bool(self._waiting or self._next)

    def open_nodes(self) -> list[_Node]:
        """Every set that is cheaper than the best one is in one of them."""
        cutoff = self._table.cutoff(self.limit)
        return [node for node in self._running + self._next + self._waiting if node.bound < cutoff]

    def resume(self, saved: SavedSearch) -> None:
        """Continues from the open nodes of an earlier run."""
        if saved.target >= self._table.cutoff(self.limit):
            nodes = zip(saved.bounds, saved.nodes, strict=True)
            self._waiting = sorted(_Node(bound, np.array(states)) for bound, states in nodes)

    def snapshot(self) -> SavedSearch | None:
        cutoff, nodes = self._table.cutoff(self.limit), self.open_nodes()
        if not 2 <= len(nodes) <= _MAX_SAVED_NODES:
            return None
        states = tuple(tuple(node.states.tolist()) for node in nodes)
        return SavedSearch(self.limit, cutoff, states, tuple(node.bound for node in nodes))

    def predicted_bound(self, seconds: float) -> float:
        if not self._root_seconds:  # it has not begun, or has resumed below the root
            return super().predicted_bound(seconds)
        if self.nodes > 1.1 * self._rate_nodes:
            self._rate, self._rate_nodes = self._estimated_rate(), self.nodes
        nodes = self.nodes * (1 + seconds / max(self.seconds - self._root_seconds, 1e-6))
        return self.root_bound + self._rate * math.log1p(nodes / 2)

    def work(self, seconds: float, affordable: float) -> Work:
        roots, limit, cutoff = self._roots, self.limit, self._table.cutoff(self.limit)
        node = self._next.pop() if self._next else heapq.heappop(self._waiting)
        self._running.append(node)
        self._affordable = affordable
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
        if basis is not None and node.states is self._roots.states:
            self._roots.record(self.limit, result, basis)
            self.root_bound, self._root_seconds = result.bound, self.seconds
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
            self._pruned += 1
            return
        # A node takes several times longer without its basis. Depth-first search stores few bases,
        # but proves little until it ends, so it is used only if it is expected to end in time.
        has_room = basis is not None and len(self._waiting) + 1 < self._roots.room_for(basis)
        is_depth_first = not has_room and self.predicted_bound(self._affordable / 2) >= cutoff
        supplier = self._branching_supplier(result.states, result.y)
        lowest = min([result.bound, *(each.bound for each in self._waiting[:1])])
        for state in (OUT, IN):
            states = result.states.copy()
            states[supplier] = state
            distance = max(abs(state - float(result.y[supplier])), 0.01)
            child = _Node(result.bound, states, basis, (state, supplier, distance))
            is_dive = state == IN and result.bound - lowest <= _DIVE * (cutoff - lowest)
            if is_depth_first or is_dive:
                self._next.append(child)
            else:
                heapq.heappush(self._waiting, child if has_room else replace(child, start=None))

    def _branching_supplier(self, states: Ints, y: Floats) -> int:
        """The free supplier whose children should rise most. The exponent is tuned."""
        rises, branchings = self._rises, self._branchings
        mean = (rises.sum(axis=1) + 1e-300) / (branchings.sum(axis=1) + 1)
        expected = (rises / mean[:, None] + 1) / (branchings + 1) * [y, 1 - y]
        scores = expected[OUT] ** 2 * expected[IN] + 1e-9 * y
        return int(np.where(states == FREE, scores, -1.0).argmax())

    def _estimated_rate(self) -> float:
        """The rise in the bound that takes e times as many nodes, estimated from the leaves.

        A leaf that is `rise` above the root holds the fraction `exp(-rise / rate)` of a large tree.
        These fractions sum to 1, in whatever order the nodes were searched.
        """
        gap = min(self._table.cutoff(self.limit), self._table.highest_cost) - self.root_bound
        mean = self._rises.sum() / max(self._branchings.sum(), 1)
        leaves = self._running + self._next + self._waiting
        bounds = [node.bound + mean * node.branch[2] for node in leaves if node.branch]
        if gap <= 0 or len(bounds) + self._pruned < 3:
            return 0.0
        rises = (np.array([*bounds, *[np.inf] * self._pruned]) - self.root_bound).clip(0, gap)
        rates = gap * np.geomspace(1e-3, 1, 50)
        return float(np.interp(1.0, [np.exp(-rises / rate).sum() for rate in rates], rates))
