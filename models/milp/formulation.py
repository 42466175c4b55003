"""The ε-constraint model in Pyomo: the scaled constraints, and a limit on each objective."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from sourcebench.models.milp.instance import MilpData
from sourcebench.models.milp.integer_scaling import IntegerScaling
from sourcebench.models.milp.row_scaling import objective_scales, scaled_model
from sourcebench.models.numeric.arrays import Floats


class Formulation:
    """`model.limit[i]` is an upper bound on `costs[i] @ x`, and at first infinite."""

    def __init__(self, instance: MilpData, scaling: IntegerScaling) -> None:
        self.scaled = scaled = scaled_model(instance)
        self.model = model = pyo.ConcreteModel(name="milp")
        model.x = pyo.Var(
            range(len(instance.variables)),
            domain=lambda _, j: pyo.Integers if instance.integer[j] else pyo.Reals,
            bounds=lambda _, j: (_finite(scaled.lower[j]), _finite(scaled.upper[j])),
        )
        self.variables = list(model.x.values())
        model.rows, matrix = pyo.ConstraintList(), scaled.matrix
        for row, bounds in enumerate(zip(scaled.row_lower, scaled.row_upper, strict=True)):
            span, (lower, upper) = slice(*matrix.indptr[row : row + 2]), map(_finite, bounds)
            if span.stop > span.start and (lower, upper) != (None, None):
                model.rows.add((lower, self._sum(matrix.indices[span], matrix.data[span]), upper))

        self.scale = objective_scales(scaling)
        self.costs: Floats = self.scale[:, None] * scaling.rows
        # Pyomo passes on only the variables that it meets, so a last, free row has all the others.
        bounded = np.isfinite(scaled.row_lower) | np.isfinite(scaled.row_upper)
        unused = np.asarray(~self.costs.any(axis=0), dtype=np.float64)
        unused[matrix[np.flatnonzero(bounded)].indices] = 0
        model.limit = pyo.Param(range(len(self.costs) + 1), mutable=True, initialize=math.inf)
        model.limits, model.cuts = pyo.ConstraintList(), pyo.ConstraintList()
        for index, costs in enumerate(np.vstack([self.costs, unused])):
            if costs.any():
                model.limits.add(self.expression(costs) <= model.limit[index])
        model.objective = pyo.Objective(expr=self.expression(self.costs[0]))

    def expression(self, costs: Floats) -> Any:
        return self._sum(np.flatnonzero(costs), costs[costs != 0])

    def _sum(self, columns: np.ndarray, values: Floats) -> Any:
        variables = [self.variables[column] for column in columns.tolist()]
        return LinearExpression(linear_coefs=values.tolist(), linear_vars=variables)


def _finite(bound: Any) -> float | None:
    return float(bound) if math.isfinite(bound) else None
