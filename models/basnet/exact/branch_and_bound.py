"""`hybrid`: runs three compiled searches on threads, one short step at a time."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from typing import Any

from sourcebench.models.basnet.exact.covering import CoveringSearch
from sourcebench.models.basnet.exact.lagrangian import relaxation_of
from sourcebench.models.basnet.exact.lagrangian_search import LagrangianSearch
from sourcebench.models.basnet.exact.limit_search import LimitSearch
from sourcebench.models.basnet.exact.root_bounds import (
    SECONDS_BETWEEN_PROOFS,
    RootBounds,
    sample_roots,
)
from sourcebench.models.basnet.exact.scheduler import MIN_STEP, Scheduler
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run

_MAX_STEP = 0.1
"""The most seconds for one step of a search, where it can pause."""


def solve(instance: BasnetInstance, run: Run) -> Iterator[Proof]:
    _compile_kernels()
    roots = RootBounds(instance, run)
    yield roots.table.proof()
    scheduler = Scheduler(roots)
    with ThreadPoolExecutor(run.workers) as threads:
        try:
            yield from _work(scheduler, threads, run)
        finally:
            roots.is_interrupted = True
    yield scheduler.proof()


def _work(scheduler: Scheduler, threads: ThreadPoolExecutor, run: Run) -> Iterator[Proof]:
    running: dict[Future[Any], tuple[LimitSearch, Callable[[Any], None]]] = {}
    next_proof = run.seconds + SECONDS_BETWEEN_PROOFS
    while True:
        while len(running) < run.workers and not run.done:
            if (search := scheduler.choose([each for each, _ in running.values()])) is None:
                break
            seconds, began = min(max(MIN_STEP, search.seconds / 2), _MAX_STEP), run.seconds
            compute, record = search.work(seconds, scheduler.affordable)
            search.seconds += run.seconds - began
            running[threads.submit(_timed, compute)] = search, record
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            (search, record), (result, seconds) = running.pop(future), future.result()
            search.seconds += seconds
            record(result)
        if (began := run.seconds) > next_proof:
            yield scheduler.proof()
            # With many open nodes, a proof takes long to store.
            next_proof = run.seconds + max(SECONDS_BETWEEN_PROOFS, 50 * (run.seconds - began))


def _timed(compute: Callable[[], Any]) -> tuple[Any, float]:
    began = time.monotonic()
    return compute(), time.monotonic() - began


@cache
def _compile_kernels() -> None:
    roots = sample_roots()
    CoveringSearch(roots, 1).step(0.0)
    LagrangianSearch(roots, 2, relaxation_of(roots.evaluator.offers)).step(0.0)
