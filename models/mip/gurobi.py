"""The back end `gurobi`, through gurobipy."""

import math
import time
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from sourcebench.models.mip.program import DUAL_TOLERANCE, Answer, Program, Request, too_large
from sourcebench.models.mip.result import LicenceError

_PARAMETERS = {"MIPGap": 0.0, "MIPGapAbs": 0.0, "OptimalityTol": DUAL_TOLERANCE, "Threads": 1}
_LIMITS = GRB.TIME_LIMIT, GRB.MEM_LIMIT, GRB.INTERRUPTED
"""These leave a MIP's bound valid. `NUMERIC` and `SUBOPTIMAL` do not."""


class Gurobi:
    """Holds an environment, and so a licence, until it is deleted."""

    rounding = 1e-12

    def __init__(self) -> None:
        try:
            self._environment = gurobipy.Env(params={"OutputFlag": 0})
        except gurobipy.GurobiError as error:
            raise LicenceError(
                f"Gurobi did not start ({error}). Check its licence, which GRB_LICENSE_FILE may "
                "name, or use backend=highs or backend=scip."
            ) from None

    def solve(self, program: Program, request: Request) -> Answer:
        deadline = time.monotonic() + request.seconds
        try:
            with gurobipy.Model(env=self._environment) as model:
                return _solve(model, program, request, deadline)
        except gurobipy.GurobiError as error:
            if error.errno in (GRB.Error.SIZE_LIMIT_EXCEEDED, GRB.Error.NO_LICENSE):
                raise too_large("Gurobi", program, error) from None
            return Answer()


def _solve(model: Any, program: Program, request: Request, deadline: float) -> Answer:
    settings = {**_PARAMETERS, "FeasibilityTol": request.tolerance, "IntFeasTol": request.tolerance}
    if not request.presolve:
        settings |= {"Presolve": 0, "DualReductions": 0}
    for name, value in settings.items():
        model.setParam(name, value)
    kinds = np.where(program.is_integer, GRB.INTEGER, GRB.CONTINUOUS)
    x = model.addMVar(len(kinds), program.lower, program.upper, program.costs, kinds)
    matrix, senses, sides = program.one_sided()
    if senses:
        model.addMConstr(matrix, x, np.array(list(senses)), sides)
    is_mip = program.is_integer.any()
    if request.start is not None and is_mip:
        x[request.start[0]].Start = request.start[1]
    model.setParam("TimeLimit", max(deadline - time.monotonic(), 0.0))

    def callback(_: Any, where: int) -> None:
        if where == GRB.Callback.MIPSOL and request.on_incumbent is not None:
            request.on_incumbent(model.cbGetSolution(x))

    model.optimize(callback if request.on_incumbent else None)
    status = model.Status
    if status == GRB.INFEASIBLE:
        return Answer(bound=math.inf)
    if status == GRB.OPTIMAL and not is_mip:
        return Answer(x.X, model.ObjVal)
    if not is_mip or status not in (GRB.OPTIMAL, *_LIMITS):
        return Answer(maybe_infeasible=status == GRB.INF_OR_UNBD)
    bound = model.ObjBound if abs(model.ObjBound) < GRB.INFINITY else -math.inf
    return Answer(x.X if model.SolCount else None, bound)
