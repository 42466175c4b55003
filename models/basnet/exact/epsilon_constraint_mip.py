"""`mip`: the ε-constraint method on any back end, with no cuts or bounds of our own."""

from collections.abc import Iterator

from sourcebench.models.basnet.exact.bound_table import BoundTable
from sourcebench.models.basnet.exact.limit_mip import LimitMip
from sourcebench.models.basnet.exact.time_sharing import turns
from sourcebench.models.basnet.formulation import printed_model, tight_model
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run


def solve(instance: BasnetInstance, run: Run) -> Iterator[Proof]:
    """Solves each open limit, largest first, from the best set known for it."""
    table, backend = BoundTable(instance, run), run.options["backend"]
    yield table.proof()
    build = printed_model if run.options["model"] == "printed" else tight_model
    mip = LimitMip(instance, build(instance), backend=backend)
    for limit, seconds in filter(None, turns(run, table, workers=1)):
        table.add_bound(limit, mip.solve(limit, seconds, table.add_set, table.sets[limit]), backend)
        yield table.proof()
    table.explain_open_limits(backend)
