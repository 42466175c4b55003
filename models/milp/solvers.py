"""The exact `milp` solvers, described without importing them."""

from sourcebench.models.core.solver import SolverSpec

EXACT_SOLVERS: tuple[SolverSpec, ...] = ()
