"""`highs` and `mip`: the ε-constraint method on the Pyomo formulation."""

from collections.abc import Callable, Iterator
from functools import partial

from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.mip.front_search import FrontSearch, SubproblemSolver
from sourcebench.models.mip.region_mip import RegionMip
from sourcebench.models.tender.conflicts import no_solution
from sourcebench.models.tender.problem import TenderInstance
from sourcebench.models.tender.program import TenderProgram
from sourcebench.models.tender.scaling import ideal


def highs(instance: TenderInstance, run: Run) -> Iterator[Proof]:
    return search(instance, run, "highs", partial(_region_mip, instance, None))


def mip(instance: TenderInstance, run: Run) -> Iterator[Proof]:
    backend = run.options["backend"]
    return search(instance, run, backend, partial(_region_mip, instance, backend))


def search(
    instance: TenderInstance, run: Run, engine: str, build: Callable[[int, bool], SubproblemSolver]
) -> Iterator[Proof]:
    if run.proof is None or not run.proof.is_complete(run.starts):
        least, infeasible = ideal(instance, instance.scaling), partial(no_solution, instance)
        yield from FrontSearch(instance, run, engine, least, build, infeasible).proofs()


def _region_mip(
    instance: TenderInstance, backend: str | None, goal: int, efficient: bool
) -> RegionMip:
    return RegionMip(TenderProgram(instance).for_regions(), backend, goal, efficient)
