"""The ε-constraint method for any number of objectives, on one or more cores.

Each search region gives the ε bounds of one MIP (Tamby & Vanderpooten 2021). A problem supplies
the MIP, and the order of the regions.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, NamedTuple, Protocol

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.run import Run
from sourcebench.models.mip.process_pool import ProcessPool
from sourcebench.models.mip.search_regions import RegionResult, SearchRegions
from sourcebench.models.numeric.arrays import Ints

_SECONDS_BEFORE_POOL = 1.0  # a shorter run would end before the processes had started


class Subproblem(NamedTuple):
    """Minimise one objective, with each other one below its entry of `region`."""

    region: Ints
    known: Any
    """The best known solution within those bounds, or None."""
    seconds: float


class RegionSolver(Protocol):
    def solve(self, region: Ints, known: Any, seconds: float) -> RegionResult: ...


class RegionOrder(Protocol):
    def next_subproblem(self, others_running: bool) -> Subproblem | None:
        """None if there is nothing to solve now."""

    def on_result(self, subproblem: Subproblem, result: RegionResult) -> None:
        """Called once the result has been recorded."""


def solve_regions(
    regions: SearchRegions,
    run: Run,
    order: RegionOrder,
    mip: RegionSolver,
    build: Callable[[], RegionSolver],
    engine: str,
) -> Iterator[BoundSetProof]:
    """Solves subproblems until none is left, time runs out or `max_regions` is reached.

    Further processes each make their own `mip` with `build`, which must be picklable.
    """
    pool: ProcessPool | None = None
    running: dict[Future[RegionResult], Subproblem] = {}
    pool_start = run.seconds + _SECONDS_BEFORE_POOL
    try:
        while not regions.is_full:
            if pool is None and run.workers > 1 and run.seconds >= pool_start and not run.done:
                pool = ProcessPool(run.workers, build)
            while len(running) < (run.workers if pool else 1) and not run.done:
                if (task := order.next_subproblem(bool(running))) is None:
                    break
                running[pool.submit("solve", *task) if pool else _done(mip.solve(*task))] = task
            if not running:
                break
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                regions.record(future.result(), engine)
                run.counters["regions_probed"] = run.counters.get("regions_probed", 0) + 1
                order.on_result(running.pop(future), future.result())
            yield from regions.proof_if_due()
    finally:
        if pool is not None:
            pool.close()


def _done(result: RegionResult) -> Future[RegionResult]:
    future: Future[RegionResult] = Future()
    future.set_result(result)
    return future
