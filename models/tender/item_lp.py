"""The LP of one item: a dual simplex method with bound flipping, on at most three rows."""

import numpy as np

from sourcebench.models.numeric.arrays import Floats
from sourcebench.models.numeric.jit import inner_kernel

COST, LOW, HIGH, DEFECT, LATE, VALUE, _DIRECTION, _REDUCED, _TABLEAU = range(9)
"""The rows of an LP's array, which has a column for each variable and three more."""
_BASIS = _TABLEAU + 3
LP_ROWS = _BASIS + 1

FEASIBILITY = 1e-11
_MIN_PIVOT = 1e-13
_MAX_PIVOTS = 100
_ACCURACY, _SUM_ERROR = 1e-11, 1e-15


@inner_kernel
def solve_lp(lp: Floats, count: int, rows: int) -> float:
    """The least cost of shares within their bounds that add up to 1 or more. It sets `VALUE`.

    With three `rows`, the sums of `DEFECT` and of `LATE` are each at most 1. No cost may be
    negative. The result is inf if the LP is infeasible, and NaN if duals do not confirm the answer.
    """
    width = count + rows
    for row in range(rows):
        slack = 1.0 if row else -1.0
        for j in range(count):
            entry = lp[DEFECT + row - 1, j] if row else -1.0
            lp[_TABLEAU + row, j] = entry
            slack -= entry * lp[LOW, j]
        for j in range(count, width):
            lp[_TABLEAU + row, j] = 1.0 if j == count + row else 0.0
        j = count + row
        lp[LOW, j], lp[HIGH, j], lp[VALUE, j], lp[_BASIS, row] = 0.0, np.inf, slack, j
        lp[_DIRECTION, j] = lp[_REDUCED, j] = 0.0
    for j in range(count):
        lp[VALUE, j], lp[_DIRECTION, j], lp[_REDUCED, j] = lp[LOW, j], 1.0, lp[COST, j]

    for _ in range(_MAX_PIVOTS):
        leaving, worst = -1, FEASIBILITY
        for row in range(rows):
            j = int(lp[_BASIS, row])
            violation = max(lp[LOW, j] - lp[VALUE, j], lp[VALUE, j] - lp[HIGH, j])
            if violation > worst:
                leaving, worst = row, violation
        if leaving < 0:
            total = 0.0
            for j in range(count):
                total += lp[COST, j] * lp[VALUE, j]
            # One row needs no check, since the method is then the greedy one.
            if rows == 1 or _dual_bound(lp, count, 1.0, _REDUCED, 1.0) >= total * (1 - _ACCURACY):
                return total
            return total if total == 0 else np.nan
        basic = int(lp[_BASIS, leaving])
        sign = 1.0 if lp[VALUE, basic] < lp[LOW, basic] else -1.0
        if not _pivot(lp, width, rows, leaving, sign, worst):
            is_proven = rows == 1 or _dual_bound(lp, count, 0.0, _TABLEAU + leaving, sign) > 0
            return np.inf if is_proven else np.nan
    return np.nan


@inner_kernel
def _dual_bound(lp: Floats, count: int, weight: float, line: int, sign: float) -> float:
    """A bound on `weight` times the cost, from the data and the slack columns of row `line`."""
    demand = max(sign * lp[line, count], 0.0)
    defect, late = max(sign * lp[line, count + 1], 0.0), max(sign * lp[line, count + 2], 0.0)
    bound, size = demand - defect - late, demand + defect + late
    for j in range(count):
        cost = weight * lp[COST, j] + defect * lp[DEFECT, j] + late * lp[LATE, j]
        share = lp[HIGH, j] if cost < demand else lp[LOW, j]
        bound += (cost - demand) * share
        size += (cost + demand) * share
    return bound - _SUM_ERROR * size


@inner_kernel
def duals(lp: Floats, count: int, rows: int) -> tuple[float, float, float]:
    """Of the demand and the two rates, for an LP that has been solved. None is negative."""
    demand = max(lp[_REDUCED, count], 0.0)
    if rows == 1:
        return demand, 0.0, 0.0
    return demand, max(lp[_REDUCED, count + 1], 0.0), max(lp[_REDUCED, count + 2], 0.0)


@inner_kernel
def _pivot(lp: Floats, width: int, rows: int, leaving: int, sign: float, violation: float) -> bool:
    """Moves the row's basic variable to the bound that it violates. False if nothing can."""
    basic, line = int(lp[_BASIS, leaving]), _TABLEAU + leaving
    while True:
        entering, ratio, slope = -1, np.inf, 0.0
        for j in range(width):
            rate = -sign * lp[line, j] * lp[_DIRECTION, j]
            if rate > _MIN_PIVOT and abs(lp[_REDUCED, j]) < ratio * rate:
                entering, ratio, slope = j, abs(lp[_REDUCED, j]) / rate, rate
        if entering < 0:
            return False
        span = lp[HIGH, entering] - lp[LOW, entering]
        flips = span * slope < violation - FEASIBILITY / 2
        move = lp[_DIRECTION, entering] * (span if flips else violation / slope)
        lp[VALUE, entering] += move
        for row in range(rows):
            lp[VALUE, int(lp[_BASIS, row])] -= lp[_TABLEAU + row, entering] * move
        if not flips:
            break
        violation -= span * slope
        lp[_DIRECTION, entering] *= -1.0

    lp[VALUE, basic] = lp[LOW, basic] if sign > 0 else lp[HIGH, basic]
    lp[_DIRECTION, basic], lp[_DIRECTION, entering], lp[_BASIS, leaving] = sign, 0.0, entering
    if rows == 1:  # the LP is now solved, and only its dual is needed
        lp[_REDUCED, width - 1] = ratio
    else:
        inverse = 1 / lp[line, entering]
        for j in range(width):
            lp[line, j] *= inverse
        for other in range(_REDUCED, _TABLEAU + rows):
            factor = lp[other, entering]
            if other != line:
                for j in range(width):
                    lp[other, j] -= factor * lp[line, j]
    return True
