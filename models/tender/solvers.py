"""The exact `tender` solvers, described without importing them."""

from sourcebench.models.core.solver import SolverSpec
from sourcebench.models.mip.backends import BACKEND
from sourcebench.models.mip.options import MAX_REGIONS, RESOLUTION

EXACT_SOLVERS = (
    SolverSpec(
        "highs",
        "sourcebench.models.tender.exact.epsilon_constraint:highs",
        "ε-constraint method: HiGHS, with its settings chosen by trial",
        options=(RESOLUTION, MAX_REGIONS),
        exact=True,
    ),
    SolverSpec(
        "mip",
        "sourcebench.models.tender.exact.epsilon_constraint:mip",
        "ε-constraint method: any MIP solver, with its default settings",
        options=(BACKEND, RESOLUTION, MAX_REGIONS),
        exact=True,
    ),
)
