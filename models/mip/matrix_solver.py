"""Solves a Pyomo model on any back end but HiGHS, and checks what that back end claims.

Pyomo's own interfaces to these solvers differ in what they can update, and in how they read a
status. So the one for HiGHS keeps the matrices up to date, and every back end gets the same ones.
"""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from sourcebench.models.mip.program import TOLERANCE, Answer, Backend, Program, Request
from sourcebench.models.mip.pyomo_matrices import PyomoMatrices
from sourcebench.models.mip.result import Ending, SolveResult
from sourcebench.models.numeric.arrays import Floats

_TIGHTEST = 1e-9
"""The smallest tolerance that every back end takes."""


class MatrixSolver(PyomoMatrices):
    """A `MipSolver` for a `Backend`.

    A solve is optimal only if its solution is feasible within HiGHS's tolerances, and the dual
    bound has reached that solution's value. The back end's status alone is not enough.
    """

    def __init__(self, model: Any, backend: Backend) -> None:
        super().__init__(model)
        self._backend, self._x = backend, np.empty(0)

    def values(self, columns: np.ndarray) -> Floats:
        return self._x[columns]

    def solve(
        self,
        seconds: float,
        *,
        start: tuple[np.ndarray, Floats] | None = None,
        options: Mapping[str, Any] | None = None,
        on_incumbent: Callable[[Floats], None] | None = None,
    ) -> SolveResult:
        deadline, options = time.monotonic() + seconds, options or {}
        self._pyomo.update_parameters()
        lp = self._loaded.getLp()
        if lp.num_row_ != len(self._pyomo._pyomo_con_to_solver_con_map):
            return SolveResult("stopped", None, -math.inf)  # rows with huge numbers were refused
        if (program := _program(lp)) is None:
            return SolveResult("infeasible", None, math.inf)
        raised: list[BaseException] = []

        def report(x: Floats) -> None:
            try:
                if on_incumbent is not None and not raised and self._is_feasible(program, x):
                    on_incumbent(x)
            except BaseException as error:  # a solver's callback would print it and go on
                raised.append(error)

        tolerance = options.get("mip_feasibility_tolerance", TOLERANCE)
        presolve = options.get("presolve") != "off"
        request = Request(seconds, tolerance, presolve, start, report if on_incumbent else None)
        x, bound, _ = self._checked_answer(program, request, deadline)
        if raised:
            raise raised[0]
        if x is None:
            ending: Ending = "infeasible" if bound == math.inf else "stopped"
            return SolveResult(ending, None, bound + lp.offset_)
        self._x, value = x, float(program.costs @ x)
        error = TOLERANCE + self._backend.rounding * float(np.abs(program.costs) @ np.abs(x))
        return SolveResult(
            "optimal" if bound >= value - error else "stopped",
            value + lp.offset_,
            min(bound, value) + lp.offset_,
        )

    def _checked_answer(self, program: Program, request: Request, deadline: float) -> Answer:
        """Solves again where an answer is doubtful. The solution returned is feasible.

        Presolve can be wrong about infeasibility, so that answer is confirmed without it. Solvers
        apply their tolerances to scaled rows, so a violated row calls for a tighter tolerance.
        """
        if not program.costs.size:
            return Answer(np.empty(0), 0.0)
        known = Answer()
        while (seconds := deadline - time.monotonic()) > 0:
            answer = self._backend.solve(program, request._replace(seconds=seconds))
            if request.presolve and (answer.bound == math.inf or answer.maybe_infeasible):
                request = request._replace(presolve=False)
            elif answer.x is None or self._is_feasible(program, answer.x):
                return answer._replace(bound=max(answer.bound, known.bound))
            else:
                known = Answer(None, max(answer.bound, known.bound))
                if request.tolerance <= _TIGHTEST:
                    break
                request = request._replace(tolerance=max(request.tolerance / 50, _TIGHTEST))
        return known

    def _is_feasible(self, program: Program, x: Floats) -> bool:
        return program.violation(x, self._backend.rounding) <= TOLERANCE


def _program(lp: Any) -> Program | None:
    """HiGHS's copy of a model, less its constant and trivial rows. None if bounds contradict."""
    stored, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    layout = csc_array if stored.format_ == highspy.MatrixFormat.kColwise else csr_array
    matrix = layout((stored.value_, stored.index_, stored.start_), shape, dtype=float).tocsr()
    is_integer = np.zeros(lp.num_col_, dtype=np.bool_)
    is_integer[: len(lp.integrality_)] = [int(kind) != 0 for kind in lp.integrality_]
    lower, upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
    lower[is_integer] = np.ceil(lower[is_integer] - TOLERANCE)
    upper[is_integer] = np.floor(upper[is_integer] + TOLERANCE)
    low, high = np.array(lp.row_lower_), np.array(lp.row_upper_)
    is_empty = np.diff(matrix.indptr) == 0
    gaps = lower - upper, low - high, low[is_empty], -high[is_empty]
    if (np.concatenate(gaps) > TOLERANCE).any():
        return None
    kept = np.flatnonzero(~is_empty & (np.isfinite(low) | np.isfinite(high)))
    lower, low = np.minimum(lower, upper), np.minimum(low, high)
    costs = np.array(lp.col_cost_)
    return Program(costs, lower, upper, is_integer, matrix[kept], low[kept], high[kept])
