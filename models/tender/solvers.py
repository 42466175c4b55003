"""The exact `tender` solvers, described without importing them."""

from sourcebench.models.core.solver import SolverSpec
from sourcebench.models.mip.backends import BACKEND
from sourcebench.models.mip.options import MAX_REGIONS, RESOLUTION
from sourcebench.models.tender.instance import DEFAULT_OBJECTIVES, TenderData

_MAX_SUPPLIERS_FOR_TREE = 62
"""A set of suppliers is the bits of one integer."""
_MAX_OFFERS_FOR_HIGHS = 100
"""Up to here, `highs` takes a second or two."""

EXACT_SOLVERS = (
    SolverSpec(
        "highs",
        "sourcebench.models.tender.exact.epsilon_constraint:highs",
        "ε-constraint method: HiGHS on the Pyomo formulation, with MIP starts",
        options=(RESOLUTION, MAX_REGIONS),
        exact=True,
    ),
    SolverSpec(
        "hybrid",
        "sourcebench.models.tender.exact.hybrid:solve",
        "Compiled Lagrangian branch-and-bound on the suppliers, and HiGHS where terms link items",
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


def suits_supplier_tree(instance: TenderData) -> bool:
    """Whether the front is of cost and suppliers, and the cost is a sum over the items."""
    return (
        set(instance.objective_names) == set(DEFAULT_OBJECTIVES)
        and not instance.rebates
        and len(instance.suppliers) <= _MAX_SUPPLIERS_FOR_TREE
    )


def preferred_solver(instance: TenderData) -> str:
    is_large = instance.usable.sum() > _MAX_OFFERS_FOR_HIGHS
    return "hybrid" if is_large and suits_supplier_tree(instance) else "highs"
