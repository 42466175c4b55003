"""The back end `scip`, through PySCIPOpt."""

import math
import time
from contextlib import nullcontext
from typing import Any

import numpy as np
import pyscipopt
from pyomo.common.tee import redirect_fd
from pyscipopt.scip import Expr, ExprCons, Term

from sourcebench.models.mip.program import Answer, Program, Request, finite_or_none, sparse_rows
from sourcebench.models.numeric.arrays import Floats

_PARAMETERS = {
    "limits/gap": 0.0,
    "limits/absgap": 0.0,
    "lp/threads": 1,
    "timing/clocktype": 2,  # wall clock
    "misc/catchctrlc": False,
    "heuristics/completesol/maxunknownrate": 1.0,  # a start may give only the few integers
}
_QUIET_TOLERANCE = 1e-7
"""Below this, its LP solver may print a warning that no setting hides."""


class Scip:
    """Its one tolerance, for rows and integrality, is relative where a row's side is above 1."""

    rounding = 1e-12

    def solve(self, program: Program, request: Request) -> Answer:
        deadline = time.monotonic() + request.seconds
        model = pyscipopt.Model()
        try:
            return _solve(model, program, request, deadline)
        finally:
            model.freeProb()  # an event handler forms a cycle, which would keep the tree in memory


def _solve(model: Any, program: Program, request: Request, deadline: float) -> Answer:
    model.hideOutput()
    model.setParams({**_PARAMETERS, "numerics/feastol": request.tolerance})
    if not request.presolve:
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    variables = _load(model, program)

    def incumbent() -> Floats:
        best = model.getBestSol()
        return np.array([model.getSolVal(best, variable) for variable in variables])

    if request.start is not None and program.is_integer.any():
        is_whole = len(request.start[0]) == len(variables)
        start = model.createSol() if is_whole else model.createPartialSol()
        for column, value in zip(*request.start, strict=True):
            model.setSolVal(start, variables[column], float(value))
        model.addSol(start)
    if (report := request.on_incumbent) is not None:
        found = [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND]
        model.attachEventHandlerCallback(lambda *_: report(incumbent()), found)
    model.setParam("limits/time", min(max(deadline - time.monotonic(), 0.0), model.infinity()))
    try:
        with redirect_fd(2) if request.tolerance < _QUIET_TOLERANCE else nullcontext():
            model.optimizeNogil()
    except Exception:  # PySCIPOpt has no class for its errors, such as that of a failed LP
        return Answer()
    status = model.getStatus()
    if status == "infeasible":
        return Answer(bound=math.inf)
    if status not in ("optimal", "timelimit", "memlimit"):
        return Answer(maybe_infeasible=status == "inforunbd")
    bound = model.getDualbound()
    x = incumbent() if model.getNSols() else None
    return Answer(x, -math.inf if model.isInfinity(abs(bound)) else bound)


def _load(model: Any, program: Program) -> list[Any]:
    lower, upper, costs = (
        finite_or_none(program.lower),
        finite_or_none(program.upper),
        program.costs.tolist(),
    )
    variables = [
        model.addVar(vtype="I" if is_integer else "C", lb=low, ub=high, obj=cost)
        for is_integer, low, high, cost in zip(program.is_integer, lower, upper, costs, strict=True)
    ]
    terms = [Term(variable) for variable in variables]
    sides = finite_or_none(program.row_lower), finite_or_none(program.row_upper)
    for (columns, weights), low, high in zip(sparse_rows(program.matrix), *sides, strict=True):
        row = Expr({terms[at]: weight for at, weight in zip(columns, weights, strict=True)})
        model.addCons(ExprCons(row, lhs=low, rhs=high))
    return variables
