"""The `milp` heuristics, described without importing them."""

from sourcebench.models.core.solver import Option, SolverSpec
from sourcebench.models.milp.instance import MilpData


def _evaluations(instance: MilpData) -> int:
    """With continuous variables, each evaluation solves an LP."""
    return 20_000 if instance.integer.all() else 5_000


SOLVERS: tuple[SolverSpec, ...] = (
    SolverSpec(
        "nsga2",
        "sourcebench.heuristics.pymoo_adapter:nsga2",
        "pymoo's NSGA-II on the integer variables, with repair and an LP (Deb et al. 2002)",
        options=(Option("population", 100, "members of a generation", 2, 10_000),),
        evaluations=_evaluations,
    ),
)
