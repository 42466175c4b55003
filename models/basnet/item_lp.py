"""Solves one item's LP (the paper's LP2) by the dual simplex method with bound flipping.

In shares z of the demand: minimise cost.z subject to sum(z) = 1, defect.z <= 0, late.z <= 0 and
0 <= z <= cap. Every column has two bounds, so any basis is dual feasible and can be a warm start.
`cost_bounds` checks the floating-point answers with a primal and a dual bound.
"""

import numpy as np

from sourcebench.models.basnet.scaling import TOLERANCE
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import compiled

# Rows of the workspace, which has a column per variable. The first four also index an offer.
DEFECT, LATE, COST, CAP, ONE, SHARE, REDUCED, PIVOT = range(8)

# Its first columns: unmet demand, the two slacks, and the two rates' excesses. Unmet demand and
# the excesses are fixed at 0, unless a penalty is set in order to measure infeasibility.
UNMET, DEFECT_SLACK, LATE_SLACK, DEFECT_EXCESS, LATE_EXCESS, FIRST_OFFER = range(6)

FEASIBILITY = 1e-9
"""Pivoting stops when no scaled row is violated by more. `cost_bounds` checks the answer."""

_MIN_PIVOT = 1e-11
# Ties can make bound flipping cycle. After this many steps, Bland's rule takes over.
_FLIP_STEPS = 60
_MAX_STEPS = 10_000
_MAX_ERROR = TOLERANCE / 4
_NEGLIGIBLE = 1e-14
"""A smaller share is treated as rounding error. If it was needed, the check fails."""
_EPSILON = float(np.finfo(np.float64).eps)


@compiled
def workspace(offers: int) -> Floats:
    """The working array for one item's LP, with the fixed columns filled in."""
    work = np.zeros((8, FIRST_OFFER + offers))
    work[ONE, UNMET] = work[DEFECT, DEFECT_SLACK] = work[LATE, LATE_SLACK] = 1.0
    work[DEFECT, DEFECT_EXCESS] = work[LATE, LATE_EXCESS] = -1.0
    work[CAP, DEFECT_SLACK] = work[CAP, LATE_SLACK] = 2.0  # never reached: rates are within 1
    work[ONE, FIRST_OFFER:] = 1.0
    return work


@compiled(inline="always")
def set_penalty(work: Floats, penalty: float) -> None:
    """Allows rows to be violated at a cost of `penalty` per unit, or forbids it if that is 0."""
    for column in (UNMET, DEFECT_EXCESS, LATE_EXCESS):
        work[COST, column] = penalty
        work[CAP, column] = 2.0 if penalty > 0 else 0.0


@compiled(inline="always")
def put_offer(work: Floats, column: int, offers: Floats, item: int, supplier: int) -> None:
    """Copies an offer from the table of `scaled_offers` into a column."""
    for row in (DEFECT, LATE, COST, CAP):
        work[row, column] = offers[item, supplier, row]


@compiled(inline="always")
def violation(work: Floats) -> float:
    """The total violation of the rows by the last solution."""
    return work[SHARE, UNMET] + work[SHARE, DEFECT_EXCESS] + work[SHARE, LATE_EXCESS]


@compiled(inline="always")
def _cross(work: Floats, left: int, right: int) -> tuple[float, float, float]:
    return (
        work[DEFECT, left] * work[LATE, right] - work[LATE, left] * work[DEFECT, right],
        work[LATE, left] * work[ONE, right] - work[ONE, left] * work[LATE, right],
        work[ONE, left] * work[DEFECT, right] - work[DEFECT, left] * work[ONE, right],
    )


@compiled(inline="always")
def _dot(work: Floats, column: int, row: tuple[float, float, float]) -> float:
    return row[0] * work[ONE, column] + row[1] * work[DEFECT, column] + row[2] * work[LATE, column]


@compiled
def solve_item(work: Floats, columns: int, basis: Ints, duals: Floats) -> float:
    """The minimum cost over the first `columns` columns, or infinity if there is no solution.

    Starts from the three columns in `basis`, and leaves the optimal basis there, the shares in
    `work[SHARE]` and the duals in `duals`. If the LP is infeasible, `duals` is a Farkas ray.
    """
    for step in range(_MAX_STEPS):
        first, second, third = basis[0], basis[1], basis[2]
        # Rows of the inverse basis, times the determinant.
        rows = _cross(work, second, third), _cross(work, third, first), _cross(work, first, second)
        scale = 1.0 / _dot(work, first, rows[0])
        costs = work[COST, first] * scale, work[COST, second] * scale, work[COST, third] * scale
        row_duals = (
            costs[0] * rows[0][0] + costs[1] * rows[1][0] + costs[2] * rows[2][0],
            costs[0] * rows[0][1] + costs[1] * rows[1][1] + costs[2] * rows[2][1],
            costs[0] * rows[0][2] + costs[1] * rows[1][2] + costs[2] * rows[2][2],
        )
        for column in range(columns):
            work[REDUCED, column] = work[COST, column] - _dot(work, column, row_duals)
        if step == 0:
            for column in range(columns):
                work[SHARE, column] = work[CAP, column] if work[REDUCED, column] < 0 else 0.0
        work[SHARE, first] = work[SHARE, second] = work[SHARE, third] = 0.0
        unmet, defect_room, late_room, total = 1.0, 0.0, 0.0, 0.0
        for column in range(columns):
            share = work[SHARE, column]
            unmet -= share * work[ONE, column]
            defect_room -= share * work[DEFECT, column]
            late_room -= share * work[LATE, column]
            total += share * work[COST, column]

        leaving, miss, above = -1, 0.0, False
        for place in range(3):
            row, column = rows[place], basis[place]
            share = (row[0] * unmet + row[1] * defect_room + row[2] * late_room) * scale
            work[SHARE, column] = min(max(share, 0.0), work[CAP, column])
            total += work[SHARE, column] * work[COST, column]
            outside = abs(share - work[SHARE, column])
            if outside > FEASIBILITY and (
                leaving < 0 or (outside > miss if step < _FLIP_STEPS else column < basis[leaving])
            ):
                leaving, miss, above = place, outside, share > 0
        if leaving < 0:
            duals[0], duals[1], duals[2] = row_duals
            return total

        sign = scale if above else -scale
        for column in range(columns):
            pivot = sign * _dot(work, column, rows[leaving])
            pivot = -pivot if work[SHARE, column] > 0 else pivot
            work[PIVOT, column] = pivot if work[CAP, column] > 0 else 0.0
        work[PIVOT, first] = work[PIVOT, second] = work[PIVOT, third] = 0.0
        entering = _ratio_test(work, columns, miss, step < _FLIP_STEPS)
        if entering < 0:
            for place in range(3):
                duals[place] = sign * rows[leaving][place]
            return np.inf
        basis[leaving] = entering
    return np.inf  # rounding made it cycle


@compiled(inline="always")
def _ratio_test(work: Floats, columns: int, miss: float, flip: bool) -> int:
    """The entering column, or -1. A column too small to remove the violation `miss` is flipped."""
    while True:
        entering, best_reduced, best_pivot = -1, np.inf, 1.0
        for column in range(columns):
            pivot = work[PIVOT, column]
            if pivot > _MIN_PIVOT:
                reduced = abs(work[REDUCED, column])
                advantage = best_reduced * pivot - reduced * best_pivot
                if advantage > 0 or (advantage == 0 and flip and pivot > best_pivot):
                    entering, best_reduced, best_pivot = column, reduced, pivot
        if entering < 0:
            return entering
        miss -= best_pivot * work[CAP, entering]
        if miss <= FEASIBILITY or not flip:
            return entering
        work[SHARE, entering] = work[CAP, entering] - work[SHARE, entering]
        work[PIVOT, entering] = 0.0


@compiled
def solve_items(offers: Floats, chosen: Ints, costed: bool) -> tuple[Floats, Floats]:
    """Each item's optimum and duals with the `chosen` suppliers, not checked for rounding errors.

    The objective is the cost if `costed`, and otherwise the total violation of the rows.
    """
    work, basis = workspace(len(chosen)), np.empty(3, np.int64)
    values, duals = np.empty(len(offers)), np.zeros((len(offers), 3))
    set_penalty(work, 0.0 if costed else 1.0)
    for item in range(len(offers)):
        for place in range(len(chosen)):
            put_offer(work, FIRST_OFFER + place, offers, item, chosen[place])
            work[COST, FIRST_OFFER + place] *= costed
        basis[0], basis[1], basis[2] = 0, 1, 2
        values[item] = solve_item(work, FIRST_OFFER + len(chosen), basis, duals[item])
    return values, duals


@compiled
def cost_bounds(offers: Floats, chosen: Ints, shares: Floats) -> tuple[float, float]:
    """A lower and an upper bound on the items' total cost. Fills `shares` unless it is empty."""
    work, columns = workspace(len(chosen)), FIRST_OFFER + len(chosen)
    basis, duals = np.empty(3, np.int64), np.zeros(3)
    low = high = 0.0
    for item in range(len(offers)):
        for place in range(len(chosen)):
            put_offer(work, FIRST_OFFER + place, offers, item, chosen[place])
        basis[0], basis[1], basis[2] = 0, 1, 2
        solved = solve_item(work, columns, basis, duals) < np.inf
        low += _dual_bound(work, columns, duals, solved)
        if low == np.inf:
            return low, low
        high += _primal_bound(work, columns) if solved else np.inf
        if len(shares):
            for place in range(len(chosen)):
                shares[item, chosen[place]] = work[SHARE, FIRST_OFFER + place]
    return low, high


@compiled(inline="always")
def _primal_bound(work: Floats, columns: int) -> float:
    """The cost of the shares in `work`, or infinity unless they meet every constraint."""
    cost = bought = defects = defect_room = lates = late_room = 0.0
    for column in range(FIRST_OFFER, columns):
        share = work[SHARE, column]
        if share > _NEGLIGIBLE:
            cost += share * work[COST, column]
            bought += share
            defects += share * work[DEFECT, column]
            lates += share * work[LATE, column]
            # Rates are not negative, so the room under a limit is at most that limit.
            defect_room -= share * min(work[DEFECT, column], 0.0)
            late_room -= share * min(work[LATE, column], 0.0)
        else:
            work[SHARE, column] = 0.0
    met = abs(bought - 1) <= _MAX_ERROR
    met = met and defects <= _MAX_ERROR * defect_room and lates <= _MAX_ERROR * late_room
    return cost if met else np.inf


@compiled(inline="always")
def _dual_value(work: Floats, columns: int, duals: Floats, costs: float, error: float) -> float:
    """The dual objective, less a relative `error` of its terms. `costs` multiplies the costs."""
    demand, defect, late = duals[0], min(duals[1], 0.0), min(duals[2], 0.0)
    # Rates were rounded before their limit was subtracted, and a scaled limit is at most 4.
    slack = error * (abs(demand) - 5 * (defect + late))
    value = demand - slack
    for column in range(FIRST_OFFER, columns):
        dual_price = demand + defect * work[DEFECT, column] + late * work[LATE, column]
        value -= work[CAP, column] * max(dual_price + slack - costs * work[COST, column], 0.0)
    return value


@compiled(inline="always")
def _dual_bound(work: Floats, columns: int, duals: Floats, solved: bool) -> float:
    """A lower bound on the item's cost. If the LP was not `solved`, `duals` is a Farkas ray."""
    if not solved:
        return np.inf if _dual_value(work, columns, duals, 0.0, 4 * TOLERANCE) > 0 else 0.0
    value = _dual_value(work, columns, duals, 1.0, 2 * _EPSILON)
    return value if value > 0 else 0.0
