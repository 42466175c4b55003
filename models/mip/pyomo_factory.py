"""Any other back end, through Pyomo's `SolverFactory`.

Its options are unknown in general, so it may stop at its own default gap. A solution is therefore
optimal only if the bound that it reports says so.
"""

import io
import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.opt import TerminationCondition as Condition

from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.mip.program import (
    TOLERANCE,
    Answer,
    Program,
    Request,
    finite_or_none,
    sparse_rows,
    too_large,
)

_PACKAGES = {"cbc": "coinor-cbc", "glpk": "glpk-utils"}
_LOG_ROUNDING = 1e-3
"""At a time limit, Pyomo may read the bound from a log that shows only a few digits."""


class PyomoBackend:
    rounding = 1e-7  # some solvers write eight digits

    def __init__(self, name: str, suggested: list[str]) -> None:
        known = sorted(each for each in pyo.SolverFactory if not each.startswith("_"))
        if name not in known:
            guess = get_close_matches(name[:200].lower(), [*suggested, *known], n=1, cutoff=0.5)
            raise InputError(
                f"unknown back end {short_repr(name)}."
                + (f" Did you mean {guess[0]!r}?" if guess else "")
                + f" Choose from: {', '.join(suggested)}, or the MIP solvers that"
                " `pyomo help --solvers` lists, such as cbc and glpk."
            )
        self._name = name
        if not self._is_available():
            package = f" On Debian, install {_PACKAGES[name]}." if name in _PACKAGES else ""
            raise InputError(
                f"back end {name!r} is not installed, or has no licence: Pyomo cannot run it. Put "
                f"its program on the PATH, or install its Python package.{package}"
            )

    def _is_available(self) -> bool:
        try:
            with _silence():
                return bool(pyo.SolverFactory(self._name).available(exception_flag=False))
        except Exception:
            return False

    def solve(self, program: Program, request: Request) -> Answer:
        deadline = time.monotonic() + request.seconds
        model = _model(program)
        seconds = max(1, math.ceil(min(deadline - time.monotonic(), 1e6)))
        try:
            with _silence():
                results = self._results(model, seconds, request.presolve)
                x = _solution(model, results, program)
        except Exception as error:  # each interface has its own errors
            if any(word in str(error).lower() for word in ("licens", "size limit")):
                raise too_large(self._name, program, " ".join(str(error).split())) from None
            return Answer()
        condition = results.solver.termination_condition
        if condition == Condition.infeasible:
            # Some solvers say this when the time runs out during presolve.
            return Answer(bound=math.inf) if time.monotonic() < deadline else Answer()
        if condition == Condition.infeasibleOrUnbounded:
            return Answer(maybe_infeasible=True)
        bound = results.problem.lower_bound
        if not isinstance(bound, int | float) or not abs(bound) < 1e20:
            return Answer(x)
        if condition == Condition.maxTimeLimit and program.is_integer.any():
            return Answer(x, bound - _LOG_ROUNDING * max(1.0, abs(bound)))
        return Answer(x, float(bound) if condition == Condition.optimal else -math.inf)

    def _results(self, model: Any, seconds: int, presolve: bool) -> Any:
        solver = pyo.SolverFactory(self._name)
        for word in self._name.split("_"):
            for option, value in _known_options(word, seconds, presolve).items():
                solver.options[option] = value
        if hasattr(solver, "set_instance"):
            solver.set_instance(model)
        return solver.solve(model, load_solutions=False, timelimit=seconds)


def _known_options(word: str, seconds: int, presolve: bool) -> dict[str, Any]:
    """The options for a word of a name, as `gurobi` in `appsi_gurobi`.

    Some interfaces ignore Pyomo's own `timelimit`.
    """
    always: dict[str, dict[str, Any]] = {
        "cbc": {"ratioGap": 0, "allowableGap": 0, "increment": TOLERANCE / 10},
        "highs": {"mip_rel_gap": 0, "mip_abs_gap": 0, "threads": 1},
        "gurobi": {"MIPGap": 0, "IntFeasTol": TOLERANCE, "Threads": 1, "TimeLimit": seconds},
        "cplex": {
            "mip_tolerances_mipgap": 0,
            "mip_tolerances_integrality": TOLERANCE,
            "threads": 1,
            "timelimit": seconds,
        },
    }
    without_presolve: dict[str, dict[str, Any]] = {
        "cbc": {"preprocess": "off"},
        "highs": {"presolve": "off"},
        "gurobi": {"Presolve": 0, "DualReductions": 0},
        "cplex": {"preprocessing_presolve": 0},
    }
    return always.get(word, {}) | ({} if presolve else without_presolve.get(word, {}))


@contextmanager
def _silence() -> Iterator[None]:
    with LoggingIntercept(io.StringIO(), "pyomo", logging.ERROR), capture_output():
        yield


def _model(program: Program) -> Any:
    """A copy, which has no infinite side or empty row for an interface to refuse."""
    model = pyo.ConcreteModel()
    bounds = list(zip(finite_or_none(program.lower), finite_or_none(program.upper), strict=True))
    model.x = pyo.Var(
        range(len(bounds)),
        domain=lambda _, at: pyo.Integers if program.is_integer[at] else pyo.Reals,
        bounds=lambda _, at: bounds[at],
    )

    def total(columns: Any, weights: list[float]) -> Any:
        terms = zip(weights, (model.x[at] for at in columns), strict=True)
        return LinearExpression([MonomialTermExpression(term) for term in terms])

    model.cost = pyo.Objective(expr=total(model.x, program.costs.tolist()))
    model.rows = pyo.ConstraintList()
    matrix, senses, sides = program.one_sided()
    for row, sense, side in zip(sparse_rows(matrix), senses, sides.tolist(), strict=True):
        model.rows.add(
            (None if sense == "<" else side, total(*row), None if sense == ">" else side)
        )
    return model


def _solution(model: Any, results: Any, program: Program) -> Any:
    """The values, if there are any. A variable that the solver did not get is near 0."""
    if not len(results.solution):
        return None
    try:
        model.solutions.load_from(results)
    except ValueError:  # the status is an error
        return None
    values = [variable.value for variable in model.x.values()]
    if set(values) == {None} and not pyo.check_optimal_termination(results):
        return None
    unused = np.clip(0.0, program.lower, program.upper)
    return np.where([value is None for value in values], unused, np.array(values, dtype=float))
