"""The exact `feng` solvers, described without importing them."""

import math

from sourcebench.models.core.solver import SolverSpec
from sourcebench.models.feng.instance import FengData
from sourcebench.models.mip.backends import BACKEND
from sourcebench.models.mip.options import MAX_REGIONS

# Within these sizes, `highs` takes a second or two. It solves a few MIPs for each point of the
# front, and the more objectives there are, the more of the assignments are on the front.
_MAX_BIDS_FOR_HIGHS = 200
_MAX_ASSIGNMENTS_FOR_HIGHS = {2: 10**10, 3: 3_000, 4: 300, 5: 30}
"""By the number of objectives. The last entry is for more objectives too."""


def preferred_solver(instance: FengData) -> str:
    """`highs` on a small instance, and otherwise `hybrid`."""
    bids = instance.acceptable.sum(axis=0).tolist()
    most = _MAX_ASSIGNMENTS_FOR_HIGHS[min(len(instance.objectives), 5)]
    return "highs" if sum(bids) <= _MAX_BIDS_FOR_HIGHS and math.prod(bids) <= most else "hybrid"


def _starter_evaluations(instance: FengData) -> int:
    """The budget of `local`. It is low on small instances, where branch-and-bound is quicker."""
    bids, services = int(instance.acceptable.sum()), len(instance.services)
    limit = 30_000_000 if len(instance.objectives) <= 3 else 2_000_000
    return min(max(bids**2 * services**3 // 20, 2_000), limit)


EXACT_SOLVERS = (
    SolverSpec(
        "highs",
        "sourcebench.models.feng.exact.epsilon_constraint:mip",
        "ε-constraint method: HiGHS on the level-1 RLT model, with MIP starts",
        options=(MAX_REGIONS,),
        exact=True,
        starter="local",
    ),
    SolverSpec(
        "highs-plain",
        "sourcebench.models.feng.exact.epsilon_constraint:highs_plain",
        "ε-constraint method: HiGHS on the textbook linearisation, without MIP starts",
        options=(MAX_REGIONS,),
        exact=True,
    ),
    SolverSpec(
        "mip",
        "sourcebench.models.feng.exact.epsilon_constraint:mip",
        "ε-constraint method: any MIP solver on the level-1 RLT model, with MIP starts",
        options=(BACKEND, MAX_REGIONS),
        exact=True,
        starter="local",
    ),
    SolverSpec(
        "hybrid",
        "sourcebench.models.feng.exact.branch_and_bound:hybrid",
        "Compiled branch-and-bound; large linear instances go to HiGHS",
        options=(MAX_REGIONS,),
        exact=True,
        starter="local",
        starter_evaluations=_starter_evaluations,
    ),
)
