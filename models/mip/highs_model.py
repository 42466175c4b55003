"""The subproblems of `highs`: HiGHS on the matrices, with its settings chosen by trial."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sourcebench.models.mip.exclusion import Part
from sourcebench.models.mip.highs_matrix import MatrixModel, solve_matrices
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.mip.settings_trial import DEFAULT, PLAIN, SettingsTrial, work_of
from sourcebench.models.numeric.arrays import Floats


class HighsModel:
    def __init__(
        self, scaled: MatrixModel, costs: Floats, options: Mapping[str, Any] | None
    ) -> None:
        """`options` replace the trial: see `RegionProgram.highs_options`."""
        self._options = options
        unlimited = np.full(len(costs), np.inf)
        self._model, self._costs = scaled.with_rows(costs, -unlimited, unlimited), costs[0]
        self._has_integers = bool(np.any(scaled.integer))
        self._trial = SettingsTrial(scaled.matrix.nnz)
        self.work = 0.0

    def set_problem(self, costs: Floats, limits: Floats) -> None:
        self._costs, self._model.row_upper[-len(limits) :] = costs, limits

    def solve(
        self,
        part: Part,
        start: Floats | None,
        deadline: float,
        options: dict[str, Any] | None = None,
        on_incumbent: Callable[[Floats], None] | None = None,
    ) -> tuple[SolveResult, Floats | None]:
        model = part.of(self._model)

        def attempt(options: dict[str, Any], x: Floats | None) -> tuple[SolveResult, Floats | None]:
            seconds, x = deadline - time.monotonic(), x if self._has_integers else None
            return solve_matrices(self._costs, model, seconds, options, x, on_incumbent)[:2]

        if options is None and self._options is not None:
            options = {} if start is None else dict(self._options)
        if options is not None or not self._has_integers:
            result, x = attempt(options or {}, start)
            self.work += work_of(DEFAULT, result.iterations)
            return result, x
        setting = self._trial.choose()
        # Without a start it may well be infeasible, and presolve's word on that is not taken.
        direct = {"presolve": "off"} if start is None and setting == PLAIN else {}
        result, x = attempt(self._trial.options(setting) | direct, start)
        iterations = {setting: result.iterations}
        if result.ending == "stopped" and setting == PLAIN and time.monotonic() < deadline:
            again, better = attempt({}, start if x is None else x)
            iterations[DEFAULT] = again.iterations
            if again.ending != "stopped" or better is not None:
                result, x = again, better
        self.work += self._trial.record(setting, iterations)
        return result, x
