"""Checks a solution against the stored matrix, and computes its objective values."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sourcebench.models.core.errors import RejectedError, short_repr, unknown
from sourcebench.models.core.point import Solution
from sourcebench.models.core.schema import LARGEST_NUMBER
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.numeric.arrays import Bools, Floats

INTEGER_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE = 1e-7, 1e-9
"""The error allowed in a continuous variable."""
_MAX_DATA_ERROR, _SUM_ERROR = 1e-6, 1e-14
_NUMBERS: Any = int, float, np.integer, np.floating, np.bool_
_MAX_SUGGESTED = 2_000  # looking for the nearest of more names would take too long


class MatrixEvaluator:
    def __init__(self, instance: MilpData) -> None:
        self._instance = instance
        self._sizes = abs(instance.matrix)
        on_continuous = self._sizes.multiply(~instance.integer).tocsr()
        self._absolute = ABSOLUTE_TOLERANCE * on_continuous.max(axis=1).toarray().ravel()

    def read(self, solution: Solution) -> tuple[Floats, Bools]:
        """All variables' values, with the integer ones rounded, and which of them were given."""
        instance, values = self._instance, solution.get("variables")
        if not isinstance(values, Mapping):
            raise RejectedError(
                f'variables is {short_repr(values)}: write {{"variables": {{name: value}}}}'
            )
        x, given = np.zeros(len(instance.variables)), np.zeros(len(instance.variables), np.bool_)
        for name, value in values.items():
            if (column := instance.positions.get(name)) is None:
                raise RejectedError(unknown("variable", name, instance.variables[:_MAX_SUGGESTED]))
            if not is_number(value):
                raise RejectedError(
                    f"{name} is {short_repr(value)}, but must be a number up to {LARGEST_NUMBER:g}"
                )
            x[column], given[column] = value, True
        rounded = np.where(instance.integer, np.rint(x), x)
        for column in np.flatnonzero(np.abs(rounded - x) > INTEGER_TOLERANCE)[:1]:
            name = instance.variables[column]
            raise RejectedError(f"{name} is {x[column]}, but must be a whole number")
        return rounded, given

    def checked(self, x: Floats) -> Floats:
        """`x`, with continuous values moved within their bounds. Raises `RejectedError`."""
        instance = self._instance
        self.check_bounds(x, np.ones(len(x), dtype=np.bool_))
        x = np.where(instance.integer, x, np.clip(x, instance.lower, instance.upper)) + 0.0
        for row in np.flatnonzero(self.violations(x))[:1]:
            total = float((instance.matrix @ x)[row])
            rule = _rule(total, instance.row_lower[row], instance.row_upper[row])
            raise RejectedError(f"constraint {instance.constraints[row]} {rule}")
        return x

    def check_bounds(self, x: Floats, among: Bools) -> None:
        instance = self._instance
        beyond = np.maximum(instance.lower - x, x - instance.upper)
        allowed = ABSOLUTE_TOLERANCE + ~instance.integer * RELATIVE_TOLERANCE * np.abs(x)
        for j in np.flatnonzero(among & (beyond > allowed))[:1]:
            rule = _rule(x[j], instance.lower[j], instance.upper[j])
            raise RejectedError(f"{instance.variables[j]} {rule}")

    def violations(self, x: Floats) -> Floats:
        """How far each row is above its upper bound (> 0) or below its lower bound (< 0).

        It is 0 within the tolerance. On integer variables that allows only for rounded data, such
        as 0.333333333, so a large coefficient does not hide a violation.
        """
        instance, magnitudes = self._instance, np.abs(x)
        totals = instance.matrix @ x
        excess = totals - np.clip(totals, instance.row_lower, instance.row_upper)
        if not excess.any():
            return np.asarray(excess)
        whole = self._sizes @ (magnitudes * instance.integer)
        tolerance = (
            np.clip(RELATIVE_TOLERANCE * whole, 0, np.maximum(_MAX_DATA_ERROR, _SUM_ERROR * whole))
            + RELATIVE_TOLERANCE * (self._sizes @ (magnitudes * ~instance.integer))
            + self._absolute
        )
        return np.where(np.abs(excess) > tolerance, excess, 0.0)

    def values(self, x: Floats) -> tuple[float, ...]:
        used = np.flatnonzero(x)
        terms = (self._instance.objective_matrix[:, used] * x[used]).tolist()
        rows = zip(terms, self._instance.constants.tolist(), strict=True)
        return tuple(math.fsum([*row, constant]) + 0.0 for row, constant in rows)


def is_number(value: Any) -> bool:
    return isinstance(value, _NUMBERS) and bool(abs(value) <= LARGEST_NUMBER)


def _rule(value: float, lower: float, upper: float) -> str:
    side, bound = ("least", lower) if value < lower else ("most", upper)
    return f"is {value:.15g}, but must be at {side} {bound:.15g}"
