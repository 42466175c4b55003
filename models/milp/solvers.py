"""The exact `milp` solvers, described without importing them."""

from sourcebench.models.core.solver import Option, SolverSpec
from sourcebench.models.mip.backends import BACKEND
from sourcebench.models.mip.options import MAX_REGIONS

_RESOLUTION = Option(
    "resolution",
    "auto",
    "how far apart points may be, as in 0.5,10 or 1%; auto is 0 if the front is sure to be finite",
)

EXACT_SOLVERS = (
    SolverSpec(
        "highs",
        "sourcebench.models.milp.exact.epsilon_constraint:highs",
        "ε-constraint method: HiGHS, with its settings chosen by trial",
        options=(_RESOLUTION, MAX_REGIONS),
        exact=True,
    ),
    SolverSpec(
        "mip",
        "sourcebench.models.milp.exact.epsilon_constraint:mip",
        "ε-constraint method: any MIP solver, with its default settings",
        options=(BACKEND, _RESOLUTION, MAX_REGIONS),
        exact=True,
    ),
)
