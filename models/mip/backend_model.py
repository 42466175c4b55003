"""The subproblems of `mip`: the Pyomo formulation, kept loaded in a back end."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from sourcebench.models.mip.backends import open_solver
from sourcebench.models.mip.exclusion import Part
from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.mip.matrix_formulation import MatrixFormulation
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.mip.settings_trial import DEFAULT, work_of
from sourcebench.models.numeric.arrays import Floats


class BackendModel:
    def __init__(self, scaled: MatrixModel, costs: Floats, backend: str) -> None:
        self._built = built = MatrixFormulation(scaled, costs)
        self._solver = open_solver(built.model, backend)
        self._columns = self._solver.columns(built.variables)
        self._costs, self._part = costs[0], Part(scaled.lower, scaled.upper)
        self._has_integers = bool(np.any(scaled.integer))
        self.work = 0.0

    def set_problem(self, costs: Floats, limits: Floats) -> None:
        model = self._built.model
        if not np.array_equal(costs, self._costs):
            self._costs, model.objective.expr = costs, self._built.expression(costs)
            self._solver.set_objective(model.objective)
        for index, limit in enumerate(limits.tolist()):
            model.limit[index] = limit

    def solve(
        self,
        part: Part,
        start: Floats | None,
        deadline: float,
        options: dict[str, Any] | None = None,
        on_incumbent: Callable[[Floats], None] | None = None,
    ) -> tuple[SolveResult, Floats | None]:
        self._set_part(part)
        result = self._solver.solve(
            deadline - time.monotonic(),
            start=(self._columns, start) if start is not None and self._has_integers else None,
            options=options,
            on_incumbent=on_incumbent and (lambda found: on_incumbent(found[self._columns])),
        )
        self.work += work_of(DEFAULT, 0)  # the same for every back end, so that they compare fairly
        return result, None if result.objective is None else self._solver.values(self._columns)

    def _set_part(self, part: Part) -> None:
        model, variables, old = self._built.model, self._built.variables, self._part
        if len(changed := np.flatnonzero((part.lower != old.lower) | (part.upper != old.upper))):
            for j in changed:
                variables[j].bounds = float(part.lower[j]), float(part.upper[j])
            self._solver.update_variables([variables[j] for j in changed])
        if len(model.cuts):
            self._solver.remove_constraints(list(model.cuts.values()))
            model.cuts.clear()
        if part.cuts:
            cuts = [self._built.expression(row) >= least for row, least in part.cuts]
            self._solver.add_constraints([model.cuts.add(cut) for cut in cuts])
        self._part = part
