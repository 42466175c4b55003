"""The `tender` heuristics, described without importing them."""

from sourcebench.models.core.solver import Option, SolverSpec

SOLVERS: tuple[SolverSpec, ...] = (
    SolverSpec(
        "nsga2",
        "sourcebench.heuristics.pymoo_adapter:nsga2",
        "pymoo's NSGA-II on the suppliers, with orders built item by item (Deb et al. 2002)",
        options=(Option("population", 50, "members of a generation", 2, 10_000),),
        evaluations=lambda instance: 150 * len(instance.suppliers),
    ),
)
