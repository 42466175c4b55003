"""Pareto local search (Paquete, Chiarandini & Stützle 2004) on a model with only integer variables.

It runs between the MIPs, and supplies their starts: a MIP that starts at its optimum is several
times quicker. It also explores dominated solutions, those nearest to the front first.
"""

import heapq
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from sourcebench.models.core.errors import RejectedError
from sourcebench.models.milp.exact.move_kernel import neighbours
from sourcebench.models.milp.integer_part import integer_part
from sourcebench.models.milp.problem import MilpInstance
from sourcebench.models.milp.row_scaling import scaled_model
from sourcebench.models.mip.search_regions import RegionResult
from sourcebench.models.numeric.arrays import Floats

# Work is counted in steps of the kernel, of a few nanoseconds each.
_WORK_PER_ITERATION = 300
"""For each simplex iteration of the MIPs, which gives the search about a tenth of their time."""
_WORK_PER_POINT = 120_000
"""For each new non-dominated point, which will need a MIP."""
_MAX_FIRST_WORK, _MAX_WORK_PER_ITERATION = 3e7, 3_000
"""Limits on all of the above, so that a large front does not take the time of the MIPs."""
_WORK_PER_CALL = 20_000
_MAX_WORK_FOR_LONG_CHAINS, _MAX_WORK = 40_000, 5_000_000
_LONGEST_CHAIN = 4
_NEIGHBOURS = 12
_MAX_LAG = 0.5
"""In multiples of an objective's mean coefficient."""
_MAX_QUEUE_BYTES = 2**27
_MAX_SEEN = 1_000_000


class LocalSearch:
    def __init__(self, instance: MilpInstance) -> None:
        self._evaluator = instance.evaluator
        self._rows = rows = instance.scaling.rows
        self._unit = np.abs(rows).sum(axis=1).clip(1) / np.count_nonzero(rows, axis=1).clip(1)
        self._model = integer_part(scaled_model(instance))
        self._costs = np.ascontiguousarray(rows.T / self._unit)
        self._front = np.empty((0, len(rows)))
        self._queue: list[tuple[float, int, Floats]] = []
        self._capacity = _MAX_QUEUE_BYTES // (200 + 8 * rows.shape[1])
        self._seen: set[bytes] = set()
        self._chain, self._credit, self._calls = _LONGEST_CHAIN, 0.0, 0
        self._allowed = _MAX_FIRST_WORK

    def search(self, result: RegionResult, is_done: Callable[[], bool]) -> list[Floats]:
        """New non-dominated solutions, found with the work that a MIP's `result` has earned."""
        self._credit += _WORK_PER_ITERATION * result.work
        for x in result.solutions:
            self._offer(x, -np.inf)
        found: list[Floats] = []
        self._allowed += _MAX_WORK_PER_ITERATION * result.work
        while self._queue and min(self._credit, self._allowed) > 0 and not is_done():
            lag, order, x = heapq.heappop(self._queue)
            if (now := self._lag(x)) > max(lag, 0.0) + 1e-9:
                heapq.heappush(self._queue, (now, order, x))
                continue
            found += self._explore(x)
        front = set(map(bytes, self._front))
        return [x for x in found if bytes(self._position(x)) in front]

    def _explore(self, x: Floats) -> list[Floats]:
        moves, lags = np.zeros((_NEIGHBOURS, self._chain), np.int64), np.zeros(_NEIGHBOURS)
        limit = _MAX_WORK_FOR_LONG_CHAINS if self._chain > 2 else _MAX_WORK
        self._calls += 1
        first = self._calls * 7919 % len(x)  # if the work runs out, each call covers another part
        count, work = neighbours(
            self._model, self._costs, x, self._front, first, _MAX_LAG, limit, moves, lags
        )
        self._credit -= work + _WORK_PER_CALL
        self._allowed -= work + _WORK_PER_CALL
        if work >= limit and self._chain > 2:
            self._chain -= 1
            return self._explore(x)
        found = []
        for index in np.argsort(lags[:count], kind="stable").tolist():
            neighbour = x.copy()
            for move in filter(None, moves[index].tolist()):
                neighbour[abs(move) - 1] += 1 if move > 0 else -1
            if self._offer(neighbour, float(lags[index])):
                found.append(neighbour)
        return found

    def _offer(self, x: Floats, lag: float) -> bool:
        """Queues a solution that is new. Returns whether it joined the front."""
        key = bytes(y := self._position(x))
        if key in self._seen:
            return False
        if len(self._seen) >= _MAX_SEEN:
            self._seen.clear()
        self._seen.add(key)
        if len(self._queue) >= self._capacity:
            self._queue = heapq.nsmallest(self._capacity // 2, self._queue)
        self._calls += 1
        heapq.heappush(self._queue, (max(lag, 0.0), -self._calls, x))
        if lag < 1e-9 and not (self._front <= y).all(axis=1).any():
            with suppress(RejectedError):
                self._evaluator.checked(x)
                self._front = np.vstack([self._front[~(y <= self._front).all(axis=1)], y])
                self._credit += _WORK_PER_POINT
                return True
        return False

    def _lag(self, x: Floats) -> float:
        return float((self._position(x) - self._front).min(axis=1).max())

    def _position(self, x: Floats) -> Floats:
        return np.asarray(self._rows @ x / self._unit + 0.0)
