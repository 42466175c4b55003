"""The ε-constraint model in Pyomo: the scaled constraints, and a limit on each objective."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.numeric.arrays import Floats


class Formulation:
    """`model.limit[i]` is an upper bound on `costs[i] @ x`, and at first infinite."""

    def __init__(self, scaled: MatrixModel, costs: Floats) -> None:
        assert scaled.integer is not None
        integer = scaled.integer
        self.model = model = pyo.ConcreteModel(name="milp")
        model.x = pyo.Var(
            range(len(integer)),
            domain=lambda _, j: pyo.Integers if integer[j] else pyo.Reals,
            bounds=lambda _, j: (_finite(scaled.lower[j]), _finite(scaled.upper[j])),
        )
        self.variables = list(model.x.values())
        model.rows, matrix = pyo.ConstraintList(), scaled.matrix
        for index, bounds in enumerate(zip(scaled.row_lower, scaled.row_upper, strict=True)):
            span, (lower, upper) = slice(*matrix.indptr[index : index + 2]), map(_finite, bounds)
            if span.stop > span.start and (lower, upper) != (None, None):
                model.rows.add((lower, self._sum(matrix.indices[span], matrix.data[span]), upper))

        # Pyomo passes on only the variables that it meets, so a last, free row has all the others.
        bounded = np.isfinite(scaled.row_lower) | np.isfinite(scaled.row_upper)
        unused = np.asarray(~costs.any(axis=0), dtype=np.float64)
        unused[matrix[np.flatnonzero(bounded)].indices] = 0
        model.limit = pyo.Param(range(len(costs) + 1), mutable=True, initialize=math.inf)
        model.limits, model.cuts = pyo.ConstraintList(), pyo.ConstraintList()
        for index, row in enumerate(np.vstack([costs, unused])):
            if row.any():
                model.limits.add(self.expression(row) <= model.limit[index])
        model.objective = pyo.Objective(expr=self.expression(costs[0]))

    def expression(self, costs: Floats) -> Any:
        return self._sum(np.flatnonzero(costs), costs[costs != 0])

    def _sum(self, columns: np.ndarray, values: Floats) -> Any:
        variables = [self.variables[column] for column in columns.tolist()]
        return LinearExpression(linear_coefs=values.tolist(), linear_vars=variables)


def _finite(bound: Any) -> float | None:
    return float(bound) if math.isfinite(bound) else None
