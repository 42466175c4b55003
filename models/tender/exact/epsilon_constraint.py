"""`highs` and `mip`: the ε-constraint method on the Pyomo formulation."""

from collections.abc import Callable, Iterator
from functools import partial

from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.mip.front_search import FrontSearch, SubproblemSolver
from sourcebench.models.mip.region_mip import RegionMip
from sourcebench.models.mip.resolution import Resolution
from sourcebench.models.tender.conflicts import no_solution
from sourcebench.models.tender.problem import TenderInstance
from sourcebench.models.tender.rounding import rounded
from sourcebench.models.tender.scaling import ideal

_MAX_OFFERS_WITHOUT_STARTS = 100
_STARTS_SHARE = 0.25


def highs(instance: TenderInstance, run: Run) -> Iterator[Proof]:
    add_starts(instance, run)
    return search(instance, run, "highs", partial(region_mip, instance, None))


def mip(instance: TenderInstance, run: Run) -> Iterator[Proof]:
    backend = run.options["backend"]
    add_starts(instance, run)
    return search(instance, run, backend, partial(region_mip, instance, backend))


def search(
    instance: TenderInstance, run: Run, engine: str, build: Callable[[int, bool], SubproblemSolver]
) -> Iterator[Proof]:
    if not _is_solved(run):
        least, infeasible = ideal(instance, instance.scaling), partial(no_solution, instance)
        yield from FrontSearch(instance, run, engine, least, build, infeasible).proofs()


def _is_solved(run: Run) -> bool:
    return run.proof is not None and run.proof.is_complete(run.starts)


def add_starts(instance: TenderInstance, run: Run) -> None:
    """Drops suppliers one by one, which gives a start for nearly every limit."""
    # With a resolution, a dominated start might never be replaced.
    is_coarse = Resolution(run.options["resolution"], instance.scaling).applies.any()
    if is_coarse or _is_solved(run) or instance.usable.sum() <= _MAX_OFFERS_WITHOUT_STARTS:
        return
    from sourcebench.models.tender.construction import Constructor  # numba is slow to load

    end = run.seconds + _STARTS_SHARE * run.seconds_left
    constructor = Constructor(instance)
    quantities = constructor.build(~instance.excluded)
    while quantities is not None:
        point = instance.evaluate(instance.solution(rounded(quantities, instance.demand)))
        run.report(point.solution)
        run.starts += (point,)
        quantities = constructor.with_fewer_suppliers(quantities, lambda: run.seconds > end)


def region_mip(
    instance: TenderInstance, backend: str | None, goal: int, efficient: bool
) -> RegionMip:
    from sourcebench.models.tender.program import TenderProgram  # Pyomo is slow to import

    return RegionMip(TenderProgram(instance).for_regions(), backend, goal, efficient)
