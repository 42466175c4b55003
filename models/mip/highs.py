"""The adapter through which every Pyomo model is solved by HiGHS."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import highspy
import numpy as np

from sourcebench.models.mip.highs_run import BASE_OPTIONS, run_highs, set_options
from sourcebench.models.mip.pyomo_matrices import PyomoMatrices
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.numeric.arrays import Floats

_BACKWARD_ERROR = 1e-11


class HighsSolver(PyomoMatrices):
    """Keeps a minimising Pyomo model loaded in HiGHS across solves.

    `solve` reads the mutable parameters again. Pass any other change to `add_constraints`,
    `remove_constraints`, `set_objective` or `update_variables`. Fix a variable by its bounds.
    Pyomo builds and updates the model; HiGHS is then run directly, because Pyomo's own `solve`
    starts threads to capture output, and ignores Ctrl-C and misspelt options.
    """

    def __init__(self, model: Any, options: Mapping[str, Any] | None = None) -> None:
        super().__init__(model)
        self._options = {**BASE_OPTIONS, **(options or {})}
        self._solution: Any = None

    def values(self, columns: np.ndarray) -> Floats:
        """The last incumbent's values."""
        return np.asarray(self._solution.col_value)[columns]

    def duals(self, constraints: Sequence[Any]) -> Floats:
        """The last LP's dual values."""
        rows = self._pyomo._pyomo_con_to_solver_con_map
        return np.asarray(self._solution.row_dual)[[rows[each] for each in constraints]]

    def multipliers(self) -> Floats:
        """The last LP's dual values and reduced costs, of all rows and then all columns."""
        return np.array(self._solution.row_dual + self._solution.col_dual)

    def optimum_error(self) -> float:
        """A bound on the error of the last LP's optimal value, independent of the LP's scaling.

        HiGHS's tolerances are absolute. Here the optimality conditions must hold to within
        `_BACKWARD_ERROR`, relative to each row's and column's terms, or the error is infinite.
        """
        lp, solution = self._loaded.getLp(), self._solution
        matrix = lp.a_matrix_
        inner, starts = np.array(matrix.index_, dtype=np.int64), np.array(matrix.start_)
        outer = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        by_column = matrix.format_ == highspy.MatrixFormat.kColwise
        table = np.zeros((lp.num_row_, lp.num_col_))
        table[(inner, outer) if by_column else (outer, inner)] = matrix.value_
        lower, upper, costs = np.array(lp.col_lower_), np.array(lp.col_upper_), lp.col_cost_
        x, duals = np.clip(solution.col_value, lower, upper), np.array(solution.row_dual)
        rows, row_tolerance = table @ x, _BACKWARD_ERROR * (np.abs(table) @ np.abs(x))
        above, below = rows - lp.row_lower_, lp.row_upper_ - rows
        reduced = costs - duals @ table
        tolerance = _BACKWARD_ERROR * (np.abs(costs) + np.abs(duals) @ np.abs(table))
        violated = (
            (np.minimum(above, below) < -row_tolerance).any()
            or (np.where(duals > 0, above, below) > row_tolerance)[duals != 0].any()
            or (np.where(reduced > 0, lower, upper) != x)[np.abs(reduced) > tolerance].any()
        )
        return math.inf if violated else float(np.abs(duals) @ row_tolerance)

    def solve(
        self,
        seconds: float,
        *,
        start: tuple[np.ndarray, Floats] | None = None,
        options: Mapping[str, Any] | None = None,
        on_incumbent: Callable[[Floats], None] | None = None,
        warm: bool = False,
    ) -> SolveResult:
        """Solves for at most about `seconds`.

        `start` is a MIP start, as columns and their values. `options` apply to this solve only.
        `on_incumbent` gets all columns of each better MIP solution as it is found.
        `warm` keeps the last LP basis. Presolve can be wrong about infeasibility, so that
        answer is checked by a second solve without it.
        """
        deadline = time.monotonic() + seconds
        self._pyomo.update_parameters()
        options = {**self._options, **(options or {})}
        for retry in ({}, {"presolve": "off"}):
            if (highs := self._configured(options | retry, deadline, warm)) is None:
                return SolveResult("stopped", None, -math.inf)
            if start is not None:
                highs.setSolution(len(start[0]), start[0], np.asarray(start[1], dtype=np.float64))
            result = run_highs(highs, on_incumbent)
            self._solution = highs.getSolution()
            if result.ending != "infeasible" or options.get("presolve") == "off":
                break
        return result

    def _configured(self, options: Mapping[str, Any], deadline: float, warm: bool) -> Any:
        """A HiGHS object that is ready to run, or None if it refuses the model or time is up."""
        highs = self._loaded
        if not warm:
            # LPs, the one that completes a MIP start included, count time from the creation of
            # the HiGHS object. A fresh copy has a fresh clock, and no options left over.
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False)
            if highs.passModel(self._loaded.getLp()) == highspy.HighsStatus.kError:
                return None
        if (seconds := deadline - time.monotonic()) <= 0:
            return None
        highs.resetOptions()
        limit = {"output_flag": False, "time_limit": highs.getRunTime() + seconds}
        set_options(highs, {**limit, **options})
        return highs
