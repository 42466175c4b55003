"""Finds the feasible neighbours of an integer solution that are near the known front.

A neighbour changes one variable by 1. While a constraint is violated, a further variable of that
constraint changes to repair it, as in an ejection chain (Glover 1996).
"""

import numpy as np

from sourcebench.models.milp.integer_part import IntegerPart, add_column
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import compiled, inlined_kernel


@compiled
def neighbours(
    model: IntegerPart,
    costs: Floats,
    x: Floats,
    front: Floats,
    first: int,
    max_lag: float,
    max_work: int,
    moves: Ints,
    lags: Floats,
) -> tuple[int, int]:
    """Fills `moves` and `lags` with the best neighbours. Returns their count, and the work done.

    The *lag* is how far a solution must improve, in all objectives at once, to pass `front`. A move
    is `j + 1` to raise variable `j`, `-j - 1` to lower it, or 0. The search begins at variable
    `first`, and a chain is at most as long as a row of `moves`. `costs` has a row per variable.
    """
    n, longest = len(x), moves.shape[1]
    x, totals, y = x.copy(), np.zeros(len(model.row_lower)), np.zeros(front.shape[1])
    for j in range(n):
        if x[j]:
            _add(model, costs, totals, y, j, x[j])
    chain, at = np.zeros(longest, np.int64), np.zeros(longest, np.int64)
    end, direction = np.full(longest, 2 * n), np.zeros(longest)
    count = work = level = nearest = 0
    while level > 0 or (at[0] < end[0] and work < max_work):
        if chain[level]:
            j, change = abs(chain[level]) - 1, -np.sign(chain[level])
            x[j] += change
            _add(model, costs, totals, y, j, change)
            chain[level] = 0
        if at[level] == end[level] or work >= max_work:
            level = max(level - 1, 0)
            continue
        if level == 0:
            j, change = (first + at[0] // 2) % n, 1 - 2 * (at[0] % 2)
        else:
            j = model.row_columns[at[level]]
            change = 1 if model.row_values[at[level]] * direction[level] > 0 else -1
        at[level] += 1
        work += 1
        allowed = model.lower[j] <= x[j] + change <= model.upper[j]
        for earlier in range(level):
            allowed &= chain[earlier] != -change * (j + 1)
        if not allowed:
            continue
        chain[level] = change * (j + 1)
        x[j] += change
        _add(model, costs, totals, y, j, change)
        work += 2 + model.column_starts[j + 1] - model.column_starts[j]
        row = _violated(model, totals, chain, level)
        if row >= 0:
            if level + 1 < longest:
                level += 1
                at[level], end[level] = model.row_starts[row], model.row_starts[row + 1]
                direction[level] = model.row_lower[row] - totals[row]
            continue
        lag, nearest, compared = _lag(y, front, nearest, max_lag)
        work += compared
        if lag <= max_lag:
            place = count if count < len(lags) else lags.argmax()
            moves[place], lags[place] = chain, lag
            count = min(count + 1, len(lags))
            max_lag = max_lag if count < len(lags) else lags.max() - 1e-9
    return count, work + n


@inlined_kernel
def _add(
    model: IntegerPart, costs: Floats, totals: Floats, y: Floats, j: int, change: float
) -> None:
    add_column(model, totals, j, change)
    for objective in range(len(y)):
        y[objective] += change * costs[j, objective]


@inlined_kernel
def _violated(model: IntegerPart, totals: Floats, chain: Ints, level: int) -> int:
    """A row that the chain has violated, or -1."""
    for link in range(level + 1):
        j = abs(chain[link]) - 1
        for entry in range(model.column_starts[j], model.column_starts[j + 1]):
            row = model.column_rows[entry]
            if not model.row_lower[row] <= totals[row] <= model.row_upper[row]:
                return row
    return -1


@inlined_kernel
def _lag(y: Floats, front: Floats, start: int, max_lag: float) -> tuple[float, int, int]:
    """The lag, or any value over `max_lag`; the point that gives it; and the number compared."""
    lag, nearest, point = -np.inf, start, start
    for compared in range(len(front)):
        margin = np.inf
        for objective in range(len(y)):
            margin = min(margin, y[objective] - front[point, objective])
        if margin > lag:
            lag, nearest = margin, point
            if lag > max_lag:
                return lag, nearest, compared + 1
        point = point + 1 if point + 1 < len(front) else 0
    return lag, nearest, len(front)
