"""Shares the time of `hybrid` among the open limits, and at each limit among its searches."""

import math
from dataclasses import replace

import numpy as np

from sourcebench.models.basnet.exact.branch_and_cut import BranchAndCut
from sourcebench.models.basnet.exact.covering import CoveringSearch
from sourcebench.models.basnet.exact.lagrangian import relaxation_of
from sourcebench.models.basnet.exact.lagrangian_search import LagrangianSearch
from sourcebench.models.basnet.exact.limit_search import LimitSearch
from sourcebench.models.basnet.exact.root_bounds import RootBounds
from sourcebench.models.basnet.proof import LimitProof
from sourcebench.models.numeric.arrays import Floats

MIN_STEP = 0.005
"""The seconds of a search's first step."""

_FIRST_TURN, _TURN_GROWTH = 0.05, 1.4
"""A limit's turns grow, because the pool's cuts suit the last limit better than the next."""
_HORIZON = 16.0
"""The two trees are compared by their predicted bounds after this multiple of the time spent."""
_OPTIMISM = 3.0
"""The Lagrangian tree's progress slows, so it takes about this multiple of its predicted time."""
_CLEAR_LEAD = 0.3
"""The hull is ahead, whatever the prediction, if its root gap is this fraction of the other's."""
_MIN_SHARE = 0.05
"""The time for a search that is behind, as a fraction of the time for the others."""
_HEAD_START = 4.0
"""The Lagrangian tree waits until the hull has had this multiple of the time for its root."""
_COVERING_SHARES = {False: 8.0, True: 0.5}
"""The covering search's time, as a multiple of the trees', by whether a solution is known."""
_UNKNOWN_SHARE = 0.1
"""At a limit with no known solution, it gets at least this fraction of the whole run's time."""


class Scheduler:
    """Chooses the next search, so that easy limits close and the widest gaps narrow."""

    def __init__(self, roots: RootBounds) -> None:
        self._roots, self._run, self._table = roots, roots.run, roots.table
        relaxation = relaxation_of(roots.evaluator.offers)
        self._trees = {
            limit: (LagrangianSearch(roots, limit, relaxation), BranchAndCut(roots, limit))
            for limit in roots.table.open_limits()
        }
        self._covering: CoveringSearch | None = None
        self.affordable = roots.run.seconds_left
        """The seconds that the limit last chosen can still expect."""
        for saved in roots.run.proof.searches if isinstance(roots.run.proof, LimitProof) else ():
            if saved.limit in self._trees and saved.target > self._table.bounds[saved.limit]:
                lagrangian, hull = self._trees[saved.limit]
                (hull if saved.bounds else lagrangian).resume(saved)

    def proof(self) -> LimitProof:
        """The bounds, and the open nodes of the tree that is ahead at each open limit."""
        trees, counters = self._trees, self._run.counters
        counters["steps"] = sum(lagrangian.steps for lagrangian, _ in trees.values())
        counters["hull_nodes"] = sum(hull.nodes for _, hull in trees.values())
        ahead = (max(trees[k], key=lambda each: each.seconds) for k in self._table.open_limits())
        saved = filter(None, (search.snapshot() for search in ahead))
        return replace(self._table.proof(), searches=tuple(saved))

    def choose(self, running: list[LimitSearch]) -> LimitSearch | None:
        """The search to continue, or None if all must wait for those `running`."""
        if not (limits := self._table.open_limits()):
            return None
        seconds = np.array([sum(each.seconds for each in self._trees[k]) for k in limits])
        if covering := self._covering_search(limits[0], float(seconds[0])):
            return covering
        weights, busy = self._weights(limits), np.isin(limits, [each.limit for each in running])
        turns = np.floor(np.log1p(seconds / weights / _FIRST_TURN) / math.log(_TURN_GROWTH))
        for place in np.lexsort((-weights, -self._roots.distances(limits), turns, busy)).tolist():
            share = min(1.0, self._run.workers * weights[place] / weights.sum())
            self.affordable = share * self._run.seconds_left
            if search := self._better_tree(limits[place]):
                return search
        return None

    def _weights(self, limits: list[int]) -> Floats:
        """Each limit's share of the time: half is equal, and half in proportion to its gap."""
        costs, bounds = self._table.costs[limits], self._table.bounds[limits]
        gaps = 1 - np.divide(bounds.clip(0), costs, out=np.ones(len(limits)), where=costs < np.inf)
        return np.asarray(0.5 + 0.5 * gaps / (gaps.mean() or 1.0))

    def _covering_search(self, limit: int, tree_seconds: float) -> CoveringSearch | None:
        """The search at the smallest open limit if it is due. It ends at the first feasible one."""
        if self._table.costs[limit - 1] < np.inf:
            return None
        if self._covering is None or self._covering.limit != limit:
            self._covering = CoveringSearch(self._roots, limit)
        search, is_unknown = self._covering, bool(self._table.costs[limit] == np.inf)
        if not search.is_ready:
            return None
        allowed = tree_seconds * _COVERING_SHARES[not is_unknown]
        if search.is_hopeless:
            allowed = tree_seconds * _MIN_SHARE
        elif is_unknown:
            allowed = max(allowed, _UNKNOWN_SHARE * self._run.seconds * self._run.workers)
        return search if search.seconds <= allowed else None

    def _better_tree(self, limit: int) -> LimitSearch | None:
        lagrangian, hull = trees = self._trees[limit]
        horizon = min(self.affordable, _HORIZON * (lagrangian.seconds + hull.seconds)) + 1e-6
        cost = float(self._table.costs[limit])
        while True:  # if both would close the limit, the one that does so sooner is ahead
            bounds = lagrangian.predicted_bound(horizon / _OPTIMISM), hull.predicted_bound(horizon)
            if min(bounds) < cost or (horizon := horizon / 2) < MIN_STEP:
                break
        has_lead = cost - hull.root_bound < _CLEAR_LEAD * (cost - lagrangian.root_bound)
        behind, ahead = trees if has_lead or bounds[1] >= bounds[0] else trees[::-1]
        if lagrangian.seconds < MIN_STEP:
            ahead = hull if hull.seconds <= _HEAD_START * lagrangian.root_seconds else lagrangian
        elif behind.seconds < _MIN_SHARE * ahead.seconds and behind.is_ready:
            return behind
        return ahead if ahead.is_ready else None
