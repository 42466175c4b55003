"""The compiled tabu search of `local`. Each move adds or drops one supplier.

An item's duals bound the effect of any move on its cost. They rank the moves, show which items a
move does not affect, and stop the evaluation of a move that cannot be the best. Infeasible sets are
allowed, with a penalty that grows for each item whose constraints stay violated.
"""

from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.item_lp import (
    CAP,
    COST,
    DEFECT,
    FEASIBILITY,
    FIRST_OFFER,
    LATE,
    put_offer,
    set_penalty,
    solve_item,
    solve_items,
    violation,
    workspace,
)
from sourcebench.models.numeric.arrays import Bools, Floats, Ints
from sourcebench.models.numeric.jit import compiled

_TENURE_IN, _TENURE_OUT = 2, 7
"""The maximum number of moves, after the next, for which an added or dropped supplier is tabu."""
_ERROR_DECAY = 0.9
_PENALTY_GROWTH = 1.4
_MAX_PENALTY = 1e6
"""A multiple of the initial penalty. Above it, rounding errors would hide the costs."""


class TabuState(NamedTuple):
    """The current set with its items' LP solutions, and the best set of each size so far."""

    offers: Floats
    selected: Bools
    bases: Ints
    """Each item's basic columns; an offer's column is FIRST_OFFER + its supplier."""
    duals: Floats
    costs: Floats
    violations: Floats
    penalties: Floats
    best_costs: Floats
    best_sets: Bools


def new_state(offers: Floats) -> TabuState:
    items, suppliers = offers.shape[:2]
    return TabuState(
        offers,
        selected=np.zeros(suppliers, dtype=np.bool_),
        bases=np.zeros((items, 3), dtype=np.int64),
        duals=np.zeros((items, 3)),
        costs=np.zeros(items),
        violations=np.zeros(items),
        penalties=np.zeros(items),
        best_costs=np.full(suppliers + 1, np.inf),
        best_sets=np.zeros((suppliers + 1, suppliers), dtype=np.bool_),
    )


@compiled(inline="always")
def _saving(offers: Floats, duals: Floats, item: int, supplier: int) -> float:
    """The offer's reduced cost, negated: the saving per share at the item's duals."""
    defect, late = offers[item, supplier, DEFECT], offers[item, supplier, LATE]
    dual_price = duals[item, 0] + duals[item, 1] * defect + duals[item, 2] * late
    return dual_price - offers[item, supplier, COST]


@compiled
def _evaluate(
    tabu: TabuState, work: Floats, moved: int, bound: float, best: float, keep: bool
) -> float:
    """The total cost of `tabu.selected`, in which supplier `moved` has just been toggled.

    `bound` is the duals' estimate of it, which is corrected item by item until it passes
    `best`. If `moved` is -1, the items with a violation are solved. `keep` stores the results.
    """
    offers, selected, bases, duals = tabu.offers, tabu.selected, tabu.bases, tabu.duals
    scratch = np.empty(2 * len(selected) + 2 * FIRST_OFFER + 6, np.int64)
    basis, owners, columns_of = scratch[:3], scratch[3:], scratch[len(selected) + FIRST_OFFER + 6 :]
    new_duals = np.empty(3)
    size = FIRST_OFFER
    for column in range(FIRST_OFFER):
        columns_of[column] = owners[column] = column
    for supplier in range(len(selected)):
        columns_of[FIRST_OFFER + supplier] = size if selected[supplier] else -1
        owners[size] = FIRST_OFFER + supplier
        size += selected[supplier]
    for item in range(len(offers)):
        estimate = tabu.costs[item]
        if moved < 0:
            if tabu.violations[item] <= FEASIBILITY:
                continue
        else:
            saving, cap = _saving(offers, duals, item, moved), offers[item, moved, CAP]
            # An offer with no saving may be in use. Only one with a negative saving is surely idle.
            idle = cap == 0 or saving < -FEASIBILITY * tabu.penalties[item]
            own = FIRST_OFFER + moved
            if idle and bases[item, 0] != own and bases[item, 1] != own and bases[item, 2] != own:
                continue
            gain = cap * max(0.0, saving)
            estimate += -gain if selected[moved] else gain
        for column in range(FIRST_OFFER, size):
            put_offer(work, column, offers, item, owners[column] - FIRST_OFFER)
        columns = size
        for place in range(3):
            basis[place] = columns_of[bases[item, place]]
            if basis[place] < 0:  # a dropped supplier stays in the warm start, with no capacity
                owners[columns], basis[place] = bases[item, place], columns
                put_offer(work, columns, offers, item, owners[columns] - FIRST_OFFER)
                work[CAP, columns] = 0.0
                columns += 1
        set_penalty(work, tabu.penalties[item])
        cost = solve_item(work, columns, basis, new_duals)
        bound += cost - estimate
        if keep:
            tabu.costs[item], tabu.violations[item] = cost, violation(work)
            for place in range(3):
                bases[item, place], duals[item, place] = owners[basis[place]], new_duals[place]
        elif bound >= best:
            break
    return bound


@compiled
def restart(tabu: TabuState, penalty: float) -> None:
    """Solves every item from scratch, for a set that was put in `tabu.selected`."""
    for item in range(len(tabu.costs)):
        tabu.penalties[item], tabu.violations[item], tabu.costs[item] = penalty, 1.0, 0.0
        for place in range(3):
            tabu.bases[item, place] = place
    _evaluate(tabu, workspace(len(tabu.selected) + 3), -1, 0.0, np.inf, True)
    _record(tabu)


@compiled
def _record(tabu: TabuState) -> None:
    """Keeps the current set if it is the best of its size."""
    total, size = tabu.costs.sum(), tabu.selected.sum()
    # With a low penalty, the LP may violate a row even though the set could meet it.
    for item in range(len(tabu.costs)):
        if tabu.violations[item] > FEASIBILITY and total < tabu.best_costs[size]:
            offers, chosen = tabu.offers[item : item + 1], np.flatnonzero(tabu.selected)
            total += solve_items(offers, chosen, True)[0][0]
            total -= tabu.costs[item]
    if total < tabu.best_costs[size] * (1 - 1e-12):
        tabu.best_costs[size] = total
        for supplier in range(len(tabu.selected)):
            tabu.best_sets[size, supplier] = tabu.selected[supplier]


@compiled
def make_moves(
    tabu: TabuState, limit: int, draws: Floats, trials: int, penalty: float, evaluations: int
) -> int:
    """Makes a move for each row of `draws`, keeping the size near `limit`. Returns the evaluations.

    Each move evaluates at most `trials` candidates. A row of `draws` holds two uniform numbers.
    """
    offers, selected = tabu.offers, tabu.selected
    suppliers = len(selected)
    work = workspace(suppliers + 3)
    estimates, tabu_until = np.empty(suppliers), np.zeros(suppliers, np.int64)
    # How far each supplier's last evaluation was above its estimate, for dropping and for adding.
    errors = np.zeros((2, suppliers))
    size, spent = selected.sum(), 0
    for move in range(len(draws)):
        adding = size < limit or (size == limit and size < suppliers and draws[move, 0] < 0.5)
        total, estimates[:] = tabu.costs.sum(), 0.0
        for item in range(len(offers)):
            for supplier in range(suppliers):
                saving = max(0.0, _saving(offers, tabu.duals, item, supplier))
                estimates[supplier] += saving * offers[item, supplier, CAP]
        for supplier in range(suppliers):
            change = -estimates[supplier] if adding else estimates[supplier]
            allowed = selected[supplier] != adding and tabu_until[supplier] <= move
            estimates[supplier] = total + change if allowed else np.inf

        best, lowest, error = -1, np.inf, errors[int(adding)]
        for supplier in range(suppliers):
            error[supplier] *= _ERROR_DECAY
        for _ in range(min(trials, evaluations - spent)):
            candidate, expected = -1, np.inf
            for supplier in range(suppliers):
                guess = estimates[supplier] + error[supplier]
                if estimates[supplier] < lowest and guess < expected:
                    candidate, expected = supplier, guess
            if candidate < 0:
                break
            selected[candidate] = adding
            cost = _evaluate(tabu, work, candidate, estimates[candidate], lowest, False)
            error[candidate] = cost - estimates[candidate]
            selected[candidate], estimates[candidate] = not adding, np.inf
            spent += 1
            if cost < lowest:
                best, lowest = candidate, cost
        if best < 0:
            continue

        selected[best] = adding
        size += 1 if adding else -1
        _evaluate(tabu, work, best, 0.0, np.inf, True)
        _record(tabu)
        tenure = min(size, _TENURE_IN) if adding else min(suppliers - size, _TENURE_OUT)
        tabu_until[best] = move + 2 + int(draws[move, 1] * tenure)
        if size == limit:
            for item in range(len(offers)):
                if tabu.violations[item] > FEASIBILITY:
                    grown = tabu.penalties[item] * _PENALTY_GROWTH
                    tabu.penalties[item] = min(grown, _MAX_PENALTY * penalty)
            _evaluate(tabu, work, -1, 0.0, np.inf, True)
            _record(tabu)
    return spent
