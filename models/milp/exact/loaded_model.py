"""The Pyomo model in a MIP solver, with objectives, limits and bounds given as arrays."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from sourcebench.models.milp.exact.exclusion import Part
from sourcebench.models.milp.exact.settings import DEFAULT, PLAIN, SettingsTrial, work_of
from sourcebench.models.milp.formulation import Formulation
from sourcebench.models.milp.problem import MilpInstance
from sourcebench.models.mip.backends import open_solver
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.numeric.arrays import Floats


class LoadedModel:
    def __init__(self, instance: MilpInstance, backend: str, tuned: bool) -> None:
        self.built = built = Formulation(instance, instance.scaling)
        self.whole = self._part = Part(built.scaled.lower, built.scaled.upper)
        self.work = 0.0
        """The effort of all solves so far, in simplex iterations of plain branch-and-bound."""
        self._solver = open_solver(built.model, backend)
        self._columns = self._solver.columns(built.variables)
        self._costs = built.costs[0]
        self._has_integers = bool(instance.integer.any())
        self._trial = SettingsTrial(instance.matrix.nnz) if tuned and self._has_integers else None

    def set_problem(self, costs: Floats, limits: Floats) -> None:
        model = self.built.model
        if not np.array_equal(costs, self._costs):
            self._costs, model.objective.expr = costs, self.built.expression(costs)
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
        """The result, and the incumbent if there is one. Any `options` replace the trial's."""
        self._set_part(part)

        def attempt(options: dict[str, Any], x: Floats | None) -> tuple[SolveResult, Floats | None]:
            result = self._solver.solve(
                deadline - time.monotonic(),
                start=None if x is None or not self._has_integers else (self._columns, x),
                options=options,
                on_incumbent=on_incumbent and (lambda found: on_incumbent(found[self._columns])),
            )
            return result, None if result.objective is None else self._solver.values(self._columns)

        if self._trial is None or options is not None:
            result, x = attempt(options or {}, start)
            self.work += work_of(DEFAULT, result.iterations)
            return result, x
        setting = self._trial.choose()
        result, x = attempt(self._trial.options(setting), start)
        iterations = {setting: result.iterations}
        if result.ending == "stopped" and setting == PLAIN and time.monotonic() < deadline:
            again, better = attempt({}, start if x is None else x)
            iterations[DEFAULT] = again.iterations
            if again.ending != "stopped" or better is not None:
                result, x = again, better
        self.work += self._trial.record(setting, iterations)
        return result, x

    def _set_part(self, part: Part) -> None:
        if part is self._part:
            return
        model, variables = self.built.model, self.built.variables
        changed = np.flatnonzero(
            (part.lower != self._part.lower) | (part.upper != self._part.upper)
        )
        for j in changed:
            variables[j].bounds = float(part.lower[j]), float(part.upper[j])
        self._solver.update_variables([variables[j] for j in changed])
        if len(model.cuts):
            self._solver.remove_constraints(list(model.cuts.values()))
            model.cuts.clear()
        if part.cuts:
            cuts = [self.built.expression(row) >= least for row, least in part.cuts]
            self._solver.add_constraints([model.cuts.add(cut) for cut in cuts])
        self._part = part
