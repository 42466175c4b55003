"""Finds which objectives move in whole steps, and scales the others."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from sourcebench.models.core.point import signs
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.mip.steps import SLACK, ObjectiveSteps
from sourcebench.models.numeric.arrays import Floats, frozen
from sourcebench.models.numeric.common_unit import common_unit

_DATA_ERROR = 2e-15
_MIN_UNIT = 1e-13
"""Relative to the sum of the coefficients. A smaller unit would be lost in rounding errors."""
_FIRST_STEP = 2e-7
"""Of a continuous objective, relative to its smallest coefficient."""
_MAX_COEFFICIENT_RATIO = 1e6


@dataclass(frozen=True, eq=False)
class IntegerScaling(ObjectiveSteps):
    """The totals are `rows @ x`."""

    rows: Floats
    """[objective, variable]. Whole numbers on integer variables, unless it is `continuous`."""

    def totals_of(self, solutions: Floats) -> Floats:
        return solutions @ self.rows.T


def scale_to_integers(instance: MilpData) -> IntegerScaling:
    sign, definitions = signs(instance.objectives), _definitions(instance)
    minimised = zip(instance.costs, sign * instance.constants, strict=True)
    scaled = [
        _in_whole_steps(instance, *each, definitions) or _continuous(instance, *each)
        for each in minimised
    ]
    rows, offset, step, slack = (frozen(np.array(part)) for part in zip(*scaled, strict=True))
    return IntegerScaling(frozen(sign), offset, step, slack, rows)


def _in_whole_steps(
    instance: MilpData, costs: Floats, constant: float, definitions: list[tuple[int, int]]
) -> tuple[Floats, float, float, int] | None:
    costs, sizes, matrix = costs.copy(), np.abs(costs), instance.matrix
    for column, row in reversed(definitions):
        if costs[column]:
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            columns, values = matrix.indices[span], matrix.data[span]
            factor = costs[column] / values[columns == column][0]
            constant += factor * instance.row_lower[row]
            costs[columns] -= factor * values
            sizes[columns] += np.abs(factor * values)
    costs[np.abs(costs) <= _DATA_ERROR * sizes] = 0
    costs, constant = _without_fixed(instance, costs, constant)
    used = costs != 0
    if (used & ~instance.integer).any():
        return None
    minimum = _MIN_UNIT * (np.abs(costs).sum() + abs(constant))
    if (unit := common_unit(costs[used], _DATA_ERROR * sizes[used], minimum)) is None:
        return None
    whole = np.rint(costs / float(unit)).astype(np.int64)
    divisor = int(np.gcd.reduce(whole)) or 1
    return whole / divisor, float(constant), float(divisor * unit), 0


def _continuous(
    instance: MilpData, costs: Floats, constant: float
) -> tuple[Floats, float, float, int]:
    costs, constant = _without_fixed(instance, costs, constant)
    sizes = np.abs(costs[costs != 0])
    smallest = max(sizes.min(), sizes.max() / _MAX_COEFFICIENT_RATIO)
    step = float(max(_FIRST_STEP * smallest, 4 * np.spacing(abs(constant))))
    return costs / step, constant, step, SLACK


def _without_fixed(instance: MilpData, costs: Floats, constant: float) -> tuple[Floats, float]:
    fixed = instance.lower == instance.upper
    return costs * ~fixed, float(constant + (costs[fixed] * instance.lower[fixed]).sum())


def _definitions(instance: MilpData) -> list[tuple[int, int]]:
    """The continuous variables that equations define, as in `cost == 3 * x + 5 * y`.

    Each is given with its row, in which all other variables are integer, fixed or defined earlier.
    """
    undefined = ~instance.integer & (instance.lower != instance.upper)
    equations = np.flatnonzero(instance.row_lower == instance.row_upper)
    by_row = instance.matrix[equations].multiply(undefined).tocsr()
    by_row.eliminate_zeros()
    by_column, unknowns = by_row.tocsc(), np.diff(by_row.indptr)
    ready, found = deque(np.flatnonzero(unknowns == 1).tolist()), []
    while ready:
        row = ready.popleft()
        columns = by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]]
        for column in columns[undefined[columns]].tolist():
            found.append((column, int(equations[row])))
            undefined[column] = False
            rows = by_column.indices[by_column.indptr[column] : by_column.indptr[column + 1]]
            unknowns[rows] -= 1
            ready.extend(rows[unknowns[rows] == 1].tolist())
    return found
