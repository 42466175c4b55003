"""The ε-constraint model in Pyomo: the scaled constraints, and a limit on each objective."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.mip.program import finite_or_none, sparse_rows
from sourcebench.models.numeric.arrays import Floats


class MatrixFormulation:
    """`model.limit[i]` is an upper bound on `costs[i] @ x`, and at first infinite."""

    def __init__(self, scaled: MatrixModel, costs: Floats) -> None:
        assert scaled.integer is not None
        integer = scaled.integer
        self.model = model = pyo.ConcreteModel(name="subproblem")
        bounds = list(zip(finite_or_none(scaled.lower), finite_or_none(scaled.upper), strict=True))
        model.x = pyo.Var(
            range(len(integer)),
            domain=lambda _, j: pyo.Integers if integer[j] else pyo.Reals,
            bounds=lambda _, j: bounds[j],
        )
        self.variables = list(model.x.values())
        model.rows, matrix = pyo.ConstraintList(), scaled.matrix
        sides = finite_or_none(scaled.row_lower), finite_or_none(scaled.row_upper)
        for (columns, values), lower, upper in zip(sparse_rows(matrix), *sides, strict=True):
            if columns and (lower, upper) != (None, None):
                model.rows.add((lower, self._sum(columns, values), upper))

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
        return self._sum(np.flatnonzero(costs).tolist(), costs[costs != 0].tolist())

    def _sum(self, columns: list[int], values: list[float]) -> Any:
        variables = [self.variables[column] for column in columns]
        return LinearExpression(linear_coefs=values, linear_vars=variables)
