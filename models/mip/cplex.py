"""The back end `cplex`, through IBM's Python API."""

import math
import time
from collections.abc import Callable
from typing import Any

import cplex
import numpy as np

from sourcebench.models.mip.program import (
    DUAL_TOLERANCE,
    Answer,
    Program,
    Request,
    sparse_rows,
    too_large,
)
from sourcebench.models.numeric.arrays import Floats

_CODES = cplex.exceptions.error_codes
_SENSES = str.maketrans("<>=", "LGE")
_INFEASIBLE = {"infeasible", "MIP_infeasible"}
_MAYBE_INFEASIBLE = {"infeasible_or_unbounded", "MIP_infeasible_or_unbounded"}
_WITH_BOUND = {
    "MIP_optimal",
    "optimal_tolerance",
    "MIP_optimal_infeasible",  # after unscaling, its solution violates a row
    "MIP_time_limit_feasible",
    "MIP_time_limit_infeasible",  # here and below, "infeasible" only means without a solution
    "mem_limit_feasible",
    "mem_limit_infeasible",
    "MIP_abort_feasible",
    "MIP_abort_infeasible",
}
"""The statuses that leave a MIP's bound valid."""


class Cplex:
    rounding = 1e-12

    def solve(self, program: Program, request: Request) -> Answer:
        deadline = time.monotonic() + request.seconds
        try:
            with cplex.Cplex() as model:
                return _solve(model, program, request, deadline)
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] == _CODES.CPXERR_RESTRICTED_VERSION:
                raise too_large("CPLEX", program, " ".join(error.args[0].split())) from None
            return Answer()


class _Progress:
    """Reports new incumbents. A callback for candidates would turn off some of the presolve."""

    def __init__(self, report: Callable[[Floats], None]) -> None:
        self._report, self._best = report, math.inf

    def invoke(self, context: Any) -> None:
        if context.get_int_info(context.info.feasible):
            value = context.get_incumbent_objective()
            if value < self._best:
                self._best = value
                self._report(np.array(context.get_incumbent()))


def _solve(model: Any, program: Program, request: Request, deadline: float) -> Answer:
    _configure(model, request)
    _load(model, program)
    is_mip = program.is_integer.any()
    if request.start is not None and is_mip and len(request.start[0]):
        start = [request.start[0].tolist(), np.asarray(request.start[1], dtype=float).tolist()]
        model.MIP_starts.add(start, model.MIP_starts.effort_level.auto)
    if request.on_incumbent is not None and is_mip:
        progress = cplex.callbacks.Context.id.global_progress
        model.set_callback(_Progress(request.on_incumbent), progress)
    limit = model.parameters.timelimit
    limit.set(min(max(deadline - time.monotonic(), 0.0), limit.max()))
    model.solve()
    solution = model.solution
    status = solution.status[solution.get_status()]
    if status in _INFEASIBLE:
        return Answer(bound=math.inf)
    if status == "optimal":
        return Answer(np.array(solution.get_values()), solution.get_objective_value())
    if status not in _WITH_BOUND:
        return Answer(maybe_infeasible=status in _MAYBE_INFEASIBLE)
    bound = solution.MIP.get_best_objective()
    has_solution = solution.get_solution_type() != solution.type.none
    x = np.array(solution.get_values()) if has_solution else None
    return Answer(x, bound if abs(bound) < cplex.infinity else -math.inf)


def _configure(model: Any, request: Request) -> None:
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    parameters = model.parameters
    parameters.threads.set(1)
    parameters.mip.tolerances.mipgap.set(0.0)
    parameters.mip.tolerances.absmipgap.set(0.0)
    parameters.mip.tolerances.integrality.set(request.tolerance)
    parameters.simplex.tolerances.feasibility.set(request.tolerance)
    parameters.simplex.tolerances.optimality.set(DUAL_TOLERANCE)
    if not request.presolve:
        parameters.preprocessing.presolve.set(0)
        parameters.preprocessing.reduce.set(0)


def _load(model: Any, program: Program) -> None:
    # Any types at all would make an LP a MIP.
    kinds = "".join(np.where(program.is_integer, "I", "C")) if program.is_integer.any() else ""
    lower, upper = np.clip([program.lower, program.upper], -cplex.infinity, cplex.infinity).tolist()
    model.variables.add(obj=program.costs.tolist(), lb=lower, ub=upper, types=kinds)
    matrix, senses, sides = program.one_sided()
    rows = [list(row) for row in sparse_rows(matrix)]
    model.linear_constraints.add(rows, senses.translate(_SENSES), sides.tolist())
