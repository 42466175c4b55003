"""`highs`, `highs-plain` and `mip`: the ε-constraint method on the Pyomo formulation."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.feng.exact.region_mip import RegionMip, main_objective
from sourcebench.models.feng.formulation import MAX_PRODUCTS
from sourcebench.models.feng.problem import FengInstance
from sourcebench.models.mip.epsilon_constraint import Subproblem, solve_regions
from sourcebench.models.mip.search_regions import RegionResult, SearchRegions
from sourcebench.models.numeric.arrays import Ints


def mip(instance: FengInstance, run: Run, tuned: bool = True) -> Iterator[Proof]:
    backend = run.options.get("backend", "highs")
    regions = SearchRegions(instance, run, backend)
    yield from regions.proof_if_due()
    if not regions.proof().is_complete(run.starts):
        regions.split_by_starts()
        yield from solve_by_mips(instance, regions, run, tuned)
        yield regions.proof()


def highs_plain(instance: FengInstance, run: Run) -> Iterator[Proof]:
    return mip(instance, run, tuned=False)


def solve_by_mips(
    instance: FengInstance, regions: SearchRegions, run: Run, tuned: bool
) -> Iterator[Proof]:
    bidding = instance.acceptable if tuned else ~np.isnan(instance.price)
    pairwise = len(instance.scaling.pairwise)
    products = math.comb(int(bidding.any(axis=1).sum()), 2) if pairwise else 0
    if products > MAX_PRODUCTS:
        run.counters["products_over_limit"] = products
    elif not run.done:
        backend = run.options.get("backend", "highs")
        order = _LargestFirst(regions, run, main_objective(instance.scaling))
        build = partial(RegionMip, instance, tuned, backend)
        yield from solve_regions(regions, run, order, build(), build, backend)


class _LargestFirst:
    """The largest region goes first, then those that may dominate its best point, and so on.

    Every region must be solved in the end. With this order, a time-out leaves some points proven.
    """

    def __init__(self, regions: SearchRegions, run: Run, goal: int) -> None:
        self._regions, self._run, self._goal = regions, run, goal
        self._targets: list[Ints] = []  # each is one step better than a point, in one objective
        self._largest: set[bytes] = set()

    def next_subproblem(self, others_running: bool) -> Subproblem | None:
        regions, region = self._regions, None
        while self._targets and (region := regions.take_containing(self._targets[-1])) is None:
            self._targets.pop()
        if region is None:
            if (region := regions.take_largest()) is None:
                return None
            self._largest.add(bytes(region))
        return Subproblem(region, regions.best_known(region, self._goal), self._run.seconds_left)

    def on_result(self, subproblem: Subproblem, result: RegionResult) -> None:
        if bytes(subproblem.region) in self._largest and result.solutions:
            (vector,) = self._regions.scaling.vectors(np.array(result.solutions))
            self._targets.extend(vector - np.eye(len(vector), dtype=np.int64))
        self._largest.discard(bytes(subproblem.region))
