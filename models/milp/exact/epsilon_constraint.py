"""`highs` and `mip`: the payoff table, and then the ε-constraint method on what is still open."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import moocore
import numpy as np

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.milp.exact.local_search import LocalSearch
from sourcebench.models.milp.exact.lp_bounds import empty_boxes
from sourcebench.models.milp.exact.region_mip import RegionMip
from sourcebench.models.milp.exact.solution_check import TooManyStepsError
from sourcebench.models.milp.exact.sweep import Sweep
from sourcebench.models.milp.feasibility import no_solution, relaxed_ideal
from sourcebench.models.milp.integer_scaling import UNBOUNDED, IntegerScaling
from sourcebench.models.milp.problem import MilpInstance
from sourcebench.models.milp.proof import MilpProof
from sourcebench.models.milp.resolution import Resolution
from sourcebench.models.milp.row_scaling import scaled_model
from sourcebench.models.mip.epsilon_constraint import Subproblem, solve_regions
from sourcebench.models.mip.search_regions import RegionResult, SearchRegions
from sourcebench.models.numeric.arrays import Bools, Ints

_SECONDS_BEFORE_LP_BOUNDS, _LP_SHARE = 10.0, 0.1


def highs(instance: MilpInstance, run: Run) -> Iterator[Proof]:
    return _solve(instance, run, None)


def mip(instance: MilpInstance, run: Run) -> Iterator[Proof]:
    return _solve(instance, run, run.options["backend"])


def _solve(instance: MilpInstance, run: Run, backend: str | None) -> Iterator[Proof]:
    if run.proof is not None and run.proof.is_complete(run.starts):
        return
    if (ideal := relaxed_ideal(instance, instance.scaling, run.seconds_left)) is None:
        if not run.done:
            run.message = "the LP relaxation could not be solved. Scale the model's coefficients."
        return
    search = _Search(instance, run, backend, ideal)
    try:
        yield from map(search.with_resolution, search.proofs())
    except TooManyStepsError as error:
        run.message = str(error)


def _main_objective(scaling: IntegerScaling, has_resolution: Bools) -> int:
    """The objective to minimise. A continuous one cannot be limited to "better than a point".

    Otherwise it is the one with the most steps, in which the fewest solutions tie.
    """
    continuous, steps = scaling.continuous, np.abs(scaling.rows).sum(axis=1)
    return int(np.lexsort((-steps, ~continuous, ~continuous | has_resolution))[0])


class _Search:
    """Joins the regions, their order, the MIP, the resolution and the local search."""

    def __init__(self, instance: MilpInstance, run: Run, backend: str | None, ideal: Ints) -> None:
        self._instance, self._run, self._engine = instance, run, backend or "highs"
        self._regions = SearchRegions(instance, run, self._engine, ideal)
        self._resolution = Resolution(run.options["resolution"], instance.scaling)
        self._is_coarse = coarse = bool(self._resolution.applies.any())
        self._goal = goal = _main_objective(instance.scaling, self._resolution.applies)
        self._sweep = Sweep(self._regions, instance.scaling, run, goal)
        self._build = partial(RegionMip, instance, backend, goal, coarse)
        # With a resolution, a dominated point from a local search might never be replaced.
        self._local = LocalSearch(instance) if instance.integer.all() and not coarse else None

    def proofs(self) -> Iterator[BoundSetProof]:
        regions, run = self._regions, self._run
        yield regions.proof()
        if run.done:
            return
        self._mip = mip = self._build()
        self._may_bound_by_lps = not mip.is_badly_scaled
        mip.on_incumbent = lambda x: run.report(self._instance.solution(x))
        for objective in range(len(regions.reach)):
            self._optimise_alone(objective)
            yield regions.proof()
        if self._is_coarse:
            self._update_resolution()
            regions.covered_from = self._resolution.covered_from
        regions.split_by_starts()
        self._bound_if_slow()
        self._search_locally(RegionResult(list(regions.solutions), []))
        yield from solve_regions(regions, run, self, mip, self._build, self._engine)
        yield regions.proof()

    def next_subproblem(self, others_running: bool) -> Subproblem | None:
        return self._sweep.next_subproblem(others_running)

    def on_result(self, subproblem: Subproblem, result: RegionResult) -> None:
        self._check_some_solution_remains()
        if self._is_coarse:
            self._update_resolution()
        self._bound_if_slow()
        self._search_locally(result)

    def with_resolution(self, proof: BoundSetProof) -> Proof:
        assert isinstance(proof, MilpProof)
        if self._is_coarse and self._resolution.amounts.any():
            return replace(proof, requested_resolution=self._resolution.amounts)
        return proof

    def _optimise_alone(self, objective: int) -> None:
        regions = self._regions
        bound = regions.lower_bounds()[:, objective].min()
        if not self._run.done and regions.vectors[:, objective].min(initial=UNBOUNDED) > bound:
            task = self._sweep.subproblem(regions.scaling.top, objective)
            regions.record(self._mip.solve(*task, goal=objective), self._engine)
            self._run.counters["regions_probed"] = self._run.counters.get("regions_probed", 0) + 1
            self._check_some_solution_remains()

    def _check_some_solution_remains(self) -> None:
        if len(self._regions.lower_bounds()) == 0:
            raise no_solution(self._instance)

    def _update_resolution(self) -> None:
        if len(vectors := self._regions.vectors):
            self._resolution.update(vectors[moocore.is_nondominated(vectors.astype(np.float64))])

    def _bound_if_slow(self) -> None:
        regions, run, instance = self._regions, self._run, self._instance
        is_slow = run.seconds > min(_SECONDS_BEFORE_LP_BOUNDS, _LP_SHARE * run.seconds_left)
        if self._may_bound_by_lps and is_slow and len(regions.vectors):
            self._may_bound_by_lps = False
            seconds = min(run.seconds, _LP_SHARE * run.seconds_left)
            ends = np.array([regions.lower_bounds().min(axis=0), regions.vectors.max(axis=0)])
            boxes = empty_boxes(scaled_model(instance), instance.scaling, self._goal, ends, seconds)
            regions.record(RegionResult([], list(boxes)), self._engine)

    def _search_locally(self, result: RegionResult) -> None:
        if self._local is not None:
            found = self._local.search(result, lambda: self._run.done)
            self._regions.record(RegionResult(found, []), self._engine)
