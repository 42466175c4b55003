"""`highs`: the ε-constraint method with HiGHS, on Pyomo models that have hull cuts as rows."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from functools import cache

import numpy as np

from sourcebench.models.basnet.exact.benders_cuts import compile_kernels
from sourcebench.models.basnet.exact.covering import CoveringSearch
from sourcebench.models.basnet.exact.limit_mip import Subproblem
from sourcebench.models.basnet.exact.root_bounds import RootBounds, sample_roots
from sourcebench.models.basnet.exact.tight_mip import TightMip
from sourcebench.models.basnet.exact.time_sharing import turns
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.basnet.proof import FREE, IN, OUT
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.mip.process_pool import ProcessPool
from sourcebench.models.numeric.arrays import Bools

_COVERING_SECONDS = 0.003
"""Per offer: the longest time for the covering search."""
_WIDE_GAP = 0.06
"""Above this gap, relative to the cost above `base_cost`, more cuts are worth their rows."""
_PROBES = 6
"""How many suppliers are then fixed in turn, to find those cuts."""


def solve(instance: BasnetInstance, run: Run) -> Iterator[Proof]:
    """Gives every limit a hull bound, and then solves the open limits with HiGHS."""
    _compile_kernels()
    roots = RootBounds(instance, run)
    yield roots.table.proof()
    yield from roots.bound_all()
    yield from _search_smallest_limits(instance, roots)
    if run.done or not roots.table.open_limits():
        yield roots.table.proof()
        return
    sweep = _in_pool if run.workers > 1 else _in_this_process
    yield from sweep(instance, run, roots)
    yield roots.table.proof()
    roots.table.explain_open_limits()


@cache
def _compile_kernels() -> None:
    compile_kernels()
    CoveringSearch(sample_roots(), 1).step(0.0)


def _search_smallest_limits(instance: BasnetInstance, roots: RootBounds) -> Iterator[Proof]:
    """Gives the covering search the limits up to the first that is feasible, smallest first."""
    table, run = roots.table, roots.run
    until = run.seconds + min(run.seconds_left / 4, _COVERING_SECONDS * instance.usable.sum())
    for limit in table.open_limits():
        if table.costs[limit - 1] < np.inf:
            return
        search = CoveringSearch(roots, limit)
        while not table.is_closed(limit):
            if run.seconds >= until or search.is_hopeless:
                return
            search.step(0.05)
        yield table.proof()


def _schedule(run: Run, roots: RootBounds) -> Iterator[Subproblem | None]:
    """Yields a subproblem for each turn of an open limit. None marks the end of a pass."""
    for turn in turns(run, roots.table, run.workers):
        if turn is None:
            yield None
        elif (subproblem := _subproblem(roots, *turn)) is not None:
            yield subproblem


def _subproblem(roots: RootBounds, limit: int, seconds: float) -> Subproblem | None:
    """A limit with its cuts and fixed suppliers, or None if its root bound closes it.

    HiGHS cannot add our cuts at its nodes. So where the gap is wide, it also gets the cuts that
    are tight when one of the most fractional suppliers is fixed in, or out.
    """
    table, until = roots.table, roots.run.seconds + seconds
    root, basis = roots.bound(limit, roots.states, seconds / 2)
    if table.is_closed(limit):
        return None
    bases, base = [basis], roots.evaluator.base_cost
    gap = 1 - (root.bound - base) / (table.costs[limit] - base)
    if gap > _WIDE_GAP:
        fractional = np.minimum(root.y, 1 - root.y) * (root.states == FREE)
        for supplier in np.argsort(-fractional, kind="stable")[:_PROBES].tolist():
            if fractional[supplier] == 0 or until - roots.run.seconds < seconds / 2:
                break
            for state in (IN, OUT):
                probe = root.states.copy()
                probe[supplier] = state
                bases.append(roots.bound(limit, probe, 0.0)[1])
    cuts = roots.idle[0].cuts_of(bases)
    start, cutoff = table.sets[limit], table.cutoff(limit)
    return Subproblem(limit, until - roots.run.seconds, start, root.states, cutoff, cuts, gap)


def _in_this_process(instance: BasnetInstance, run: Run, roots: RootBounds) -> Iterator[Proof]:
    table, mip = roots.table, TightMip(instance)
    for subproblem in filter(None, _schedule(run, roots)):
        table.add_bound(subproblem.limit, mip.solve(subproblem, table.add_set), "highs")
        yield table.proof()


def _in_pool(instance: BasnetInstance, run: Run, roots: RootBounds) -> Iterator[Proof]:
    table, size = roots.table, min(run.workers, len(roots.table.open_limits()))
    running: dict[Future[tuple[float, list[Bools]]], int] = {}
    with closing(ProcessPool(size, TightMip, instance)) as pool:
        for subproblem in _schedule(run, roots):
            if subproblem is not None:
                running[pool.submit("solve_and_collect", subproblem)] = subproblem.limit
            while len(running) >= (1 if subproblem is None else size):
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    table.add_mip_result(running.pop(future), *future.result())
                yield table.proof()
