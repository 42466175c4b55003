"""The hull bound at one node: rounds of solving the LP over the pool and adding violated cuts."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.evaluation import Evaluator
from sourcebench.models.basnet.exact.cut_basis import first_basis, load_basis
from sourcebench.models.basnet.exact.cut_lp import combine_cuts, solve_cut_lp
from sourcebench.models.basnet.exact.cut_pool import Cuts, cut_pool
from sourcebench.models.basnet.exact.hull_cuts import add_violated_cuts, separator
from sourcebench.models.basnet.item_lp import CAP, COST, cost_bounds
from sourcebench.models.basnet.proof import FREE, IN, OUT, cutoff_below
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

_POOL_BYTES = 2**27
_MIN_CUTS, _MAX_CUTS = 8, 32
"""The range of the pool's size for each item."""
_ITEMS_PER_CALL, _PIVOTS_PER_CALL = 32, 2000
"""The kernels cannot check the clock."""
_MAX_ROUNDS = 100
_PENALTY = 10.0
"""The cost of leaving an item unsupplied, as a multiple of the target."""

# Fractions of the node's gap, tuned to minimise the time of a whole search.
_LP_TOLERANCE = 0.01
_CUT_TOLERANCE, _FIRST_CUT_TOLERANCE = 0.1, 0.01
_LP_CUTS_SUFFICE = 0.3
"""Hull cuts take longer to find, so they wait until the LP cuts are violated by less than this."""
_CONVERGED = 0.05


class StoredBasis(NamedTuple):
    """A basis with copies of its cuts, so that any thread's LP can start from it."""

    items: Ints
    values: Floats
    charges: Floats


class NodeBound(NamedTuple):
    """What `HullBound.bound` has found."""

    bound: float
    states: Ints
    """The node's states, with a supplier fixed if all sets below the cutoff agree on it."""
    y: Floats
    sets: list[Bools]
    """The sets that were found below the cutoff. Each has lowered it."""
    is_pruned: bool
    """Whether the bound has reached the cutoff."""
    is_converged: bool
    """False if time ran out while cuts were still raising the bound."""
    by_limit: Floats
    """A lower bound at each limit from 1, for all sets, whether in this node or not."""


class HullBound:
    """One thread's pool of cuts, and the LP over it. Inside, costs are above the base cost."""

    def __init__(self, evaluator: Evaluator, must_stop: Callable[[], bool]) -> None:
        self._evaluator, self._must_stop, offers = evaluator, must_stop, evaluator.offers
        items, suppliers = offers.shape[:2]
        has_offer = offers[..., CAP] > 0
        width = int(has_offer.sum(axis=1).max())
        bidders = np.argsort(~has_offer, axis=1, kind="stable")[:, :width].copy()
        self._offers = np.take_along_axis(offers, bidders[..., None], 1).transpose(0, 2, 1).copy()
        everyone, no_shares = np.arange(suppliers), np.empty((0, 0))
        least = [cost_bounds(offers[i : i + 1], everyone, no_shares)[0] for i in range(items)]
        places = int(np.clip(_POOL_BYTES // (8 * items * width), _MIN_CUTS, _MAX_CUTS))
        self.pool = cut_pool(np.array(least), bidders, places)
        self._basis, self._separator = first_basis(self.pool, suppliers), separator(items, width)
        self._batches = np.array_split(np.arange(items), 1 + items // _ITEMS_PER_CALL)
        # No set costs this much, so a bound this high proves that a node is infeasible.
        self._infeasible = 1.001 * float(offers[..., COST].max(axis=1).sum()) or 1.0

    def stored_basis(self) -> StoredBasis:
        basis = self._basis
        items = np.concatenate([np.arange(len(basis.keys)), basis.items])
        cuts = items[items >= 0], np.concatenate([basis.keys, basis.places])[items >= 0]
        return StoredBasis(items, self.pool.values[cuts], self.pool.charges[cuts])

    def cuts_of(self, bases: list[StoredBasis]) -> Cuts:
        """The different cuts of some bases, with a charge for every supplier."""
        rows = [np.column_stack([b.items[b.items >= 0], b.values, b.charges]) for b in bases]
        unique = np.unique(np.vstack(rows), axis=0)
        unique = unique[unique[:, 2:].any(axis=1)]
        items, charges = unique[:, 0].astype(np.int64), np.zeros((len(unique), len(self._basis.y)))
        np.put_along_axis(charges, self.pool.bidders[items], unique[:, 2:], axis=1)
        return Cuts(items, unique[:, 1], charges)

    def bound(
        self,
        states: Ints,
        limit: int,
        known: float,
        cutoff: float,
        start: StoredBasis | None,
        seconds: float,
    ) -> NodeBound:
        """Raises the `known` bound of a node, up to `cutoff`.

        A node that has a `start` gets one round of hull cuts, as branching is then quicker, or more
        while it is about to be pruned. The root, and a node without one, gets rounds until they
        converge. After `seconds` and one round, the root pauses.
        """
        base, pause = self._evaluator.base_cost, time.monotonic() + seconds
        is_root, fixed = bool((states == FREE).all()), states.copy()
        if start is not None:
            load_basis(self.pool, self._basis, *start)
        bound, target = max(known - base, 0.0), min(cutoff - base, self._infeasible)
        y, by_limit, tried = np.zeros(len(states)), np.zeros(len(states)), None
        rounds, violation, before, is_converged = 0, np.inf, 0.0, True
        sets: list[Bools] = []
        if bound < target and self.pool.counts.max() == 1:  # an even y gives useful first cuts
            self._add_cuts(states, y + limit / len(y), target, 0.0, hull=False)
        for _ in range(_MAX_ROUNDS if bound < target else 0):
            # The root's cuts also serve other limits, so they leave no fixed supplier out.
            states = states if is_root else fixed
            value, gains, y = self._solve_lp(states, limit, target, target - bound)
            by_limit = np.fmax(by_limit, value - np.sort(gains)[::-1].cumsum())
            reached = _fix_suppliers(fixed, limit, value, gains, target)
            bound, selected = max(bound, reached), _rounded(fixed, limit, y)
            if bound < target and (tried is None or (selected != tried).any()):
                if (cost := self._evaluator.cost(selected)) < cutoff:
                    sets, cutoff = [*sets, selected], cutoff_below(cost, base)
                tried, target = selected, min(target, cutoff - base)
            if bound >= target or (fixed != FREE).all():
                bound = target
                break
            gap, is_integral = target - bound, np.abs(y - y.round()).max() < 1e-7
            is_thorough = is_root or start is None or is_integral
            if rounds and (violation < _CONVERGED * gap if is_thorough else reached - before < gap):
                break
            if self._must_stop() or (is_root and rounds and time.monotonic() > pause):
                is_converged = False
                break
            tolerance = gap * (_FIRST_CUT_TOLERANCE if is_thorough else _CUT_TOLERANCE)
            violation = 0.0 if rounds else self._add_cuts(states, y, target, tolerance, hull=False)
            if violation <= _LP_CUTS_SUFFICE * gap:
                violation = self._add_cuts(states, y, target, tolerance, hull=True)
                rounds, before = rounds + 1, reached
        by_limit = np.where(by_limit >= self._infeasible, np.inf, base + by_limit)
        is_pruned = bool(bound >= target)
        bound = cutoff if is_pruned else base + bound
        return NodeBound(bound, fixed, y, sets, is_pruned, is_converged, by_limit)

    def _solve_lp(
        self, states: Ints, limit: int, target: float, gap: float
    ) -> tuple[float, Floats, Floats]:
        """The LP's duals, as one cut `cost + gains . y >= value`, and its y."""
        pool, basis, gains = self.pool, self._basis, np.zeros(len(states))
        lower, upper = 1.0 * (states == IN), 1.0 * (states != OUT)
        stops = target * (1 + 1e-10), _LP_TOLERANCE * gap, _PIVOTS_PER_CALL
        # The number of calls is limited, because rounding can make the simplex method cycle.
        for _ in range(1 + 100 * (len(basis.keys) + len(states)) // _PIVOTS_PER_CALL):
            if solve_cut_lp(pool, basis, lower, upper, limit, *stops) or self._must_stop():
                break
        return combine_cuts(pool, basis, gains), gains, np.nan_to_num(basis.y).clip(lower, upper)

    def _add_cuts(
        self, states: Ints, y: Floats, target: float, tolerance: float, hull: bool
    ) -> float:
        """One round over the items. Returns the sum of the new cuts' violations."""
        keys, upper = self._basis.keys, 1.0 * (states != OUT)
        settings = keys, y, upper, _PENALTY * target, tolerance / len(keys), hull
        return sum(
            add_violated_cuts(self._separator, self.pool, self._offers, items, *settings)
            for items in self._batches
            if not self._must_stop()
        )


def _fix_suppliers(states: Ints, limit: int, value: float, gains: Floats, target: float) -> float:
    """The bound that `cost + gains . y >= value` gives at a node. Fixes suppliers in `states`."""
    free, vacant = np.flatnonzero(states == FREE), limit - int((states == IN).sum())
    ranked = np.concatenate([[np.inf], np.sort(gains[free])[::-1], np.zeros(vacant + 1)])
    bound = float(value - gains[states == IN].sum() - ranked[1 : vacant + 1].sum())
    if bound < target:
        states[free[ranked[vacant] - gains[free] >= target - bound]] = OUT
        states[free[gains[free] - ranked[vacant + 1] >= target - bound]] = IN
    if (states == IN).sum() == limit:
        states[states == FREE] = OUT
    elif (states != OUT).sum() <= limit:
        states[states == FREE] = IN
    return bound if np.isfinite(bound) else 0.0


def _rounded(states: Ints, limit: int, y: Floats) -> Bools:
    """The node's set with the largest y."""
    preference = np.where(states == FREE, y, np.where(states == IN, 2.0, -1.0))
    selected = np.zeros(len(states), dtype=np.bool_)
    selected[np.argsort(-preference, kind="stable")[:limit]] = True
    return np.asarray(selected & (states != OUT))
