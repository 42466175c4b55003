"""Closes the smallest limits, where few sets are feasible, by a search over covering rows.

The duals of an item that a set cannot supply give a row that every feasible set satisfies. The
duals of a feasible set give a row that every cheaper set satisfies. The search proposes a set that
satisfies the rows so far, and that set yields more rows, until no set is left.
"""

import time

import numpy as np

from sourcebench.models.basnet.exact import covering_kernel as kernel
from sourcebench.models.basnet.exact.benders_cuts import item_cuts
from sourcebench.models.basnet.exact.limit_search import LimitSearch, Work
from sourcebench.models.basnet.exact.root_bounds import RootBounds
from sourcebench.models.basnet.proof import cutoff_below
from sourcebench.models.numeric.arrays import Bools, Floats

_NODES_PER_CALL = 2000
_TRIAL_SECONDS = 0.2
_MARGIN = 10
"""The first branches are the largest, so the fraction done is too low by up to this factor."""
_ROWS_PER_SET = 8
_TYPICAL_COEFFICIENT = 30
"""Rows are scaled to this root mean square, so that a row that needs more is harder to satisfy."""


class CoveringSearch(LimitSearch):
    """A depth-first search on one thread. It proves no bound until it has finished."""

    def __init__(self, roots: RootBounds, limit: int) -> None:
        super().__init__(roots.table, limit)
        self._evaluator, self._run, self._suppliers = roots.evaluator, roots.run, len(roots.states)
        self._rows, self._stack = kernel.covering_arrays(self._suppliers, limit)
        self._depth = self._added = 0
        self._next_restart, self._restarted_at = 32, 0.0
        self._is_running = False
        kernel.restart(self._rows, self._stack)

    @property
    def is_ready(self) -> bool:
        return not self._is_running

    @property
    def is_hopeless(self) -> bool:
        """Whether it is far from finishing in the run's time, to judge by the branches done."""
        first = self._stack.first_counts[: max(self._depth, 0)]
        done = ((first - 1 - self._stack.counts[: len(first)]) / first.cumprod(dtype=float)).sum()
        seconds = self.seconds - self._restarted_at  # a restart leaves no branch done
        return bool(seconds > _TRIAL_SECONDS + _MARGIN * done * self._run.seconds_left)

    def work(self, seconds: float, affordable: float) -> Work:
        self._is_running, cutoff = True, self._table.cutoff(self.limit)

        def record(cheapest: Bools | None) -> None:
            self._is_running = False
            if cheapest is not None:
                self._table.add_set(cheapest)
            if self._depth < 0:
                self._prove(min(cutoff, self._table.cutoff(self.limit)), "covering")

        return lambda: self._search(cutoff, time.monotonic() + seconds), record

    def _search(self, cutoff: float, pause: float) -> Bools | None:
        """Searches until the time `pause`. Returns the cheapest set found below `cutoff`."""
        rows, stack, cheapest = self._rows, self._stack, None
        while True:
            self._depth, found = kernel.search_covers(rows, stack, self._depth, _NODES_PER_CALL)
            if found:
                selected = np.zeros(self._suppliers, dtype=np.bool_)
                selected[stack.chosen[: self._depth]] = True
                if (cost := self._evaluator.cost(selected)) < cutoff:
                    cheapest, cutoff = selected, cutoff_below(cost, self._evaluator.base_cost)
                self._cut_off(selected, cost < np.inf, cutoff)
                # The first branchings matter most, and were chosen from few rows.
                if self._next_restart <= min(self._added, kernel.ROWS):
                    self._depth, self._next_restart = 0, 2 * self._next_restart
                    self._restarted_at = self.seconds
                    kernel.restart(rows, stack)
            if self._depth < 0 or time.monotonic() >= pause:
                return cheapest

    def _cut_off(self, selected: Bools, is_feasible: bool, cutoff: float) -> None:
        """Adds rows that `selected` violates, and no feasible set below `cutoff` does."""
        _, rhs, gains = item_cuts(self._evaluator.offers, np.flatnonzero(selected), is_feasible)
        if is_feasible:
            rhs = rhs.sum(keepdims=True) - (cutoff - self._evaluator.base_cost)
            gains = gains.sum(axis=0, keepdims=True)
        violated = (gains @ selected < rhs) & (rhs < np.inf)
        # y is binary, so a coefficient can be reduced to the right-hand side.
        shares = np.minimum(gains[violated] / rhs[violated, None], 1.0)
        hardest = np.argsort((shares**2).sum(axis=1), kind="stable")
        wanted = _ROWS_PER_SET if self._added < kernel.ROWS else 1
        rows = [_in_whole_numbers(each) for each in shares[hardest[:wanted]]]
        # If rounding lets the set pass, require another supplier: no subset of it is better.
        other = np.asarray(~selected, dtype=np.float64), 1
        rows = [row for row in rows if row[0] @ selected < row[1]] or [other]
        for coefficients, whole_rhs in rows:
            kernel.add_row(
                self._rows, self._stack, self._depth, self._added, coefficients, whole_rhs
            )
            self._added += 1


def _in_whole_numbers(shares: Floats) -> tuple[Floats, int]:
    """The row `shares . y >= 1`, scaled, and with its coefficients rounded up."""
    if not shares.any():
        return shares, 1
    typical = _TYPICAL_COEFFICIENT / np.sqrt((shares**2).mean())
    rhs = int(min(typical, (kernel.MAX_COEFFICIENT - 1) / shares.max(), kernel.MAX_RHS))
    return np.ceil(shares * rhs * (1 + 1e-9)).clip(max=rhs), rhs
