"""Branch-and-bound on the Lagrangian bound, in rounds that each prove a higher lower bound.

Depth-first search proves nothing until it finishes. So each round prunes at a target below the best
known cost, and proves that target. The tree grows exponentially with the target, so the earlier
rounds together take a fraction of the time of the last one, and they predict the size of the next.
"""

import math

import numpy as np

from sourcebench.models.basnet.exact.depth_first import SearchNode, SearchResult, search_below
from sourcebench.models.basnet.exact.lagrangian import (
    Relaxation,
    bound_node,
    first_point,
    work_arrays,
)
from sourcebench.models.basnet.exact.limit_search import MAX_GROWTH, LimitSearch, Work
from sourcebench.models.basnet.exact.root_bounds import RootBounds
from sourcebench.models.basnet.proof import IN, SavedSearch
from sourcebench.models.numeric.simd import Singles

_INFEASIBLE = 1.001
"""No set has a scaled cost above 1, so a bound this high proves that the limit is infeasible."""
_ROOT_STEPS, _WARM_STEPS = 1500, 200
_FIRST_RISE = 0.02
"""The first round's rise in the bound, as a fraction of the best cost above the base cost."""
_MIN_GROWTH, _MAX_GROWTH = 1.5, 6.0
"""The range of the planned ratio between the steps of one round and of the round before."""
_MIN_STEPS_TO_PREDICT = 3000
_OFFERS_PER_SECOND = 2e9
"""Steps times offers: a first guess at the speed."""


class LagrangianSearch(LimitSearch):
    """Hands out the open nodes of the current round to threads, and records their results."""

    def __init__(self, roots: RootBounds, limit: int, relaxation: Relaxation) -> None:
        super().__init__(roots.table, limit)
        self._roots, self._relaxation = roots, relaxation
        self._first_speed = _OFFERS_PER_SECOND / max(roots.evaluator.offers[..., 0].size, 2500)
        self._start: Singles | None = None
        self._waiting: list[SearchNode] = []
        self._running: list[SearchNode] = []
        self._target = -math.inf
        self.steps = self._round_steps = 0
        self._rounds: list[tuple[float, int]] = []  # each finished round's scaled target and steps

    @property
    def target(self) -> float:
        """The cost that the current round would prove."""
        return min(self._target, self._table.cutoff(self.limit))

    @property
    def is_ready(self) -> bool:
        return bool(self._waiting or not self._running)

    @property
    def root_seconds(self) -> float:
        """About how long its first bound takes."""
        return _ROOT_STEPS / self._first_speed

    def resume(self, saved: SavedSearch) -> None:
        """Continues a round that an earlier run left unfinished."""
        self._target = saved.target
        start = self._root(self.target).start
        self._waiting = [SearchNode(np.array(states), start) for states in saved.nodes]

    def snapshot(self) -> SavedSearch | None:
        nodes = tuple(tuple(node.states.tolist()) for node in self._running + self._waiting)
        return SavedSearch(self.limit, self.target, nodes) if nodes else None

    def work(self, seconds: float, affordable: float) -> Work:
        relaxation, evaluator = self._relaxation, self._roots.evaluator
        speed = (self.steps + 0.01 * self._first_speed) / (self.seconds + 0.01)
        if not self._running and not self._waiting:
            if self._start is None:
                self._root(self._table.cutoff(self.limit))
            self._target, self._round_steps = self._next_target(max(1, 0.7 * affordable * speed)), 0
            self._waiting = [self._root(self.target)]
        # A second thread takes the shallowest node: the largest subtree keeps it busy for longest.
        node = self._waiting.pop(0 if self._running else -1)
        self._running.append(node)
        target, steps = self._scaled(self.target), max(100, int(seconds * speed))

        def record(result: SearchResult) -> None:
            if result.cheapest is not None:
                self._table.add_set(result.cheapest == IN)
            self._running = [other for other in self._running if other is not node]
            self._waiting += result.open_nodes
            self.steps += result.steps
            self._round_steps += result.steps
            if not self._waiting and not self._running:
                self._prove(self.target, "tree")
                self._rounds.append((self._scaled(self.target), self._round_steps))

        return lambda: search_below(relaxation, evaluator, node, self.limit, target, steps), record

    def _scaled(self, cost: float) -> float:
        return min((cost - self._roots.evaluator.base_cost) / self._relaxation.unit, _INFEASIBLE)

    def _unscaled(self, scaled: float) -> float:
        cost = self._roots.evaluator.base_cost + scaled * self._relaxation.unit
        return math.inf if scaled >= _INFEASIBLE else cost

    def _root(self, target: float) -> SearchNode:
        """Bounds the root, and fixes a supplier if all sets cheaper than `target` agree on it."""
        relaxation, scaled, steps = self._relaxation, self._scaled(target), _WARM_STEPS
        if self._start is None:
            self._start, steps = first_point(relaxation, self.limit, scaled), _ROOT_STEPS
        states, work = self._roots.states.copy(), work_arrays(relaxation)
        bound, _, _ = bound_node(
            relaxation, work, self._start, states, self.limit, scaled, steps, True
        )
        proven = target if bound >= scaled else self._unscaled(bound)
        self.root_bound = max(self.root_bound, proven)
        self._prove(proven, "lagrangian")
        return SearchNode(states, self._start.copy())

    def _next_target(self, affordable_steps: float) -> float:
        proven, best = map(self._scaled, (self.bound, self._table.cutoff(self.limit)))
        rise = _FIRST_RISE * best
        if len(self._rounds) >= 2:
            (earlier_target, earlier_steps), (target, steps) = self._rounds[-2:]
            last_rise = max(target - earlier_target, 1e-3 * rise)
            slope = max(math.log(steps / earlier_steps), 0.1) / last_rise
            log_steps_to_finish = math.log(steps) + slope * (best - target)
            allowed = math.log(min(affordable_steps, max(MAX_GROWTH * steps, 10**5)))
            if steps >= _MIN_STEPS_TO_PREDICT and log_steps_to_finish < allowed:
                return math.inf
            growth = min(max(affordable_steps / steps, _MIN_GROWTH), _MAX_GROWTH)
            rise = min(math.log(growth) / slope, 2 * last_rise)
        # If the next target would be close to the best cost, aim at the best cost itself.
        return math.inf if proven + 1.5 * rise >= best else self._unscaled(proven + rise)
