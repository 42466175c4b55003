"""Greedy repair of integer values that violate constraints."""

import numpy as np

from sourcebench.models.milp.integer_part import IntegerPart, add_column
from sourcebench.models.numeric.arrays import Floats
from sourcebench.models.numeric.jit import compiled, inlined_kernel

_TABU_STEPS = 2


@compiled
def repair(model: IntegerPart, x: Floats, costs: Floats, first: int, max_steps: int) -> float:
    """Changes `x`, and returns the violation that is left. `first` is the row to begin with.

    Each step changes one variable of a violated row: the one with the least of `costs` per unit of
    violation removed. Where none removes any, that row's weight rises (Morris 1993).
    """
    count = len(model.row_lower)
    totals, weights, moved = np.zeros(count), np.ones(count), np.full(len(x), -_TABU_STEPS - 1)
    for j in range(len(x)):
        if x[j]:
            add_column(model, totals, j, x[j])
    row, steps, met = first, 0, 0
    while met < count and steps < max_steps:
        row = (row + 1) % count
        excess = _excess(model, row, totals[row])
        if excess == 0:
            met += 1
            continue
        met, steps = 0, steps + 1
        best, best_change, best_gain, best_ratio = -1, 0.0, -np.inf, np.inf
        for entry in range(model.row_starts[row], model.row_starts[row + 1]):
            j, needed = model.row_columns[entry], -excess / model.row_values[entry]
            change = np.sign(needed) * np.ceil(abs(needed))
            change = min(max(change, model.lower[j] - x[j]), model.upper[j] - x[j])
            if change == 0 or steps - moved[j] <= _TABU_STEPS:
                continue
            gain = _gain(model, totals, weights, j, change)
            ratio = costs[j] * change / gain if gain > 1e-9 else np.inf
            if ratio < best_ratio or (ratio == best_ratio and gain > best_gain):
                best, best_change, best_gain, best_ratio = j, change, gain, ratio
        weights[row] += best_ratio == np.inf
        if best >= 0:
            x[best], moved[best] = x[best] + best_change, steps
            add_column(model, totals, best, best_change)
    left = 0.0
    for row in range(count):
        left += abs(_excess(model, row, totals[row]))
    return left


@inlined_kernel
def _excess(model: IntegerPart, row: int, total: float) -> float:
    return total - min(max(total, model.row_lower[row]), model.row_upper[row])


@inlined_kernel
def _gain(model: IntegerPart, totals: Floats, weights: Floats, j: int, change: float) -> float:
    """By how much the weighted violation falls."""
    gain = 0.0
    for entry in range(model.column_starts[j], model.column_starts[j + 1]):
        row = model.column_rows[entry]
        after = _excess(model, row, totals[row] + change * model.column_values[entry])
        gain += weights[row] * (abs(_excess(model, row, totals[row])) - abs(after))
    return gain
