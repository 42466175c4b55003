"""Chooses the MIP solver, or *back end*, that solves a Pyomo model. Importing this is quick."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.solver import Option
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.numeric.arrays import Floats

if TYPE_CHECKING:
    from sourcebench.models.mip.program import Backend

TITLES = {"highs": "HiGHS", "scip": "SCIP", "gurobi": "Gurobi", "cplex": "CPLEX"}
"""The back ends that have an adapter. Each but the first has an extra of the same name."""
_SIZE_LIMITED = ("gurobi", "cplex")

BACKEND = Option(
    "backend", "highs", f"The MIP solver: {', '.join(TITLES)}, or another name that Pyomo knows."
)


class MipSolver(Protocol):
    """Keeps a minimising Pyomo model loaded across solves, with gaps of 0 and one thread.

    `solve` reads the mutable parameters again. Pass any other change to `add_constraints`,
    `remove_constraints`, `set_objective` or `update_variables`. Fix a variable by its bounds.
    A parameter that bounds a row may be infinite, except while `add_constraints` loads that row.
    """

    model: Any

    @property
    def add_constraints(self) -> Callable[[list[Any]], None]: ...

    @property
    def remove_constraints(self) -> Callable[[list[Any]], None]: ...

    @property
    def set_objective(self) -> Callable[[Any], None]: ...

    @property
    def update_variables(self) -> Callable[[list[Any]], None]: ...

    def columns(self, variables: Sequence[Any]) -> np.ndarray:
        """The variables' positions, for `values` and `start`. Each must be in use."""

    def values(self, columns: np.ndarray) -> Floats:
        """The last incumbent's values."""

    def solve(
        self,
        seconds: float,
        *,
        start: tuple[np.ndarray, Floats] | None = None,
        options: Mapping[str, Any] | None = None,
        on_incumbent: Callable[[Floats], None] | None = None,
    ) -> SolveResult:
        """Solves for at most about `seconds`. Raises `LicenceError` if the licence forbids it.

        `start` is a MIP start, as columns and their values. `on_incumbent` gets all columns of
        better solutions as they are found. A back end may ignore both. `options` have HiGHS's
        names: the others follow `presolve` and `mip_feasibility_tolerance`, and ignore the rest.
        """


def open_solver(model: Any, backend: str) -> MipSolver:
    """Loads the Pyomo `model` for the back end of that name."""
    from pyomo.core import Param

    from sourcebench.models.mip.highs import HighsSolver
    from sourcebench.models.mip.matrix_solver import MatrixSolver

    # Pyomo never updates a row's side that was infinite when the row was loaded.
    mutable = (each for each in model.component_objects(Param) if each.mutable)
    values = [(each, each(exception=False)) for param in mutable for each in param.values()]
    infinite = [(each, value) for each, value in values if value in (math.inf, -math.inf)]
    for parameter, value in infinite:
        parameter.set_value(math.copysign(1e9, value))
    try:
        return HighsSolver(model) if backend == "highs" else MatrixSolver(model, _started(backend))
    finally:
        for parameter, value in infinite:
            parameter.set_value(value)


@cache
def check_backend(name: str, variables: int = 0, rows: int = 0) -> None:
    """Raises `InputError` unless the back end is installed, licensed, and solves a tiny MIP.

    Its licence must also cover a model that has at least these `variables` and `rows`.
    """
    if name == "highs":
        return
    if "," in name:
        raise InputError(
            f"option backend is {short_repr(name)}: name one back end. Only bench takes several."
        )
    from sourcebench.models.mip.program import solves_sample

    if (variables or rows) and name not in _SIZE_LIMITED:
        check_backend(name)  # once for all sizes
    elif not solves_sample(_started(name), variables, rows):
        raise InputError(
            f"back end {name!r} did not prove the optimum of a MIP with two variables. A back end "
            f"must handle integers and report its bound. Use one of {', '.join(TITLES)}."
        )


def _started(name: str) -> "Backend":
    try:
        if name == "scip":
            from sourcebench.models.mip.scip import Scip

            return Scip()
        if name == "gurobi":
            from sourcebench.models.mip.gurobi import Gurobi

            return Gurobi()
        if name == "cplex":
            from sourcebench.models.mip.cplex import Cplex

            return Cplex()
    except ImportError as error:
        raise InputError(
            f"back end {name!r} is not installed ({error}). "
            f"Install {TITLES[name]} with: pip install 'sourcebench[{name}]'"
        ) from None
    from sourcebench.models.mip.pyomo_factory import PyomoBackend

    return PyomoBackend(name, suggested=list(TITLES))
