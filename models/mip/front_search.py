"""The payoff table, and then the ε-constraint method on what is still open."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Protocol

import moocore
import numpy as np

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.errors import InfeasibleError
from sourcebench.models.core.point import Solution
from sourcebench.models.core.run import Run
from sourcebench.models.mip.epsilon_constraint import Subproblem, solve_regions
from sourcebench.models.mip.resolution import Resolution
from sourcebench.models.mip.search_regions import RegionResult, SearchRegions
from sourcebench.models.mip.step_proof import StepProof
from sourcebench.models.mip.steps import UNBOUNDED, ObjectiveSteps
from sourcebench.models.mip.sweep import Sweep
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

_SECONDS_BEFORE_RELAXING, _RELAXING_SHARE = 10.0, 0.1


class SteppedInstance(Protocol):
    """An instance whose solutions are arrays, and whose objectives may be continuous."""

    @property
    def scaling(self) -> ObjectiveSteps: ...

    def solution(self, array: Floats, /) -> Solution: ...

    def as_array(self, solution: Solution) -> Floats: ...


class SubproblemSolver(Protocol):
    on_incumbent: Callable[[Floats], None] | None
    """Gets solutions during a long solve, so that they are kept if the process is killed."""

    def solve(
        self, region: Ints, known: Floats | None, seconds: float, goal: int | None = None
    ) -> RegionResult:
        """The best solution within the bounds on the other objectives, and the box below it."""

    def relax(self, ends: Ints, seconds: float) -> RegionResult:
        """Quick bounds along the whole front, which lies between the two vectors `ends`."""


class FrontSearch:
    """Joins the regions, their order, the solver of their subproblems and the resolution."""

    def __init__(
        self,
        instance: SteppedInstance,
        run: Run,
        engine: str,
        ideal: Ints,
        build: Callable[[int, bool], SubproblemSolver],
        no_solution: Callable[[], InfeasibleError],
        sizes: Floats | None = None,
    ) -> None:
        """`build(goal, efficient)` must be picklable. See `RegionMip` for its arguments.

        Of objectives that suit equally, the one with the largest of `sizes` is minimised.
        """
        self._instance, self._run, self._engine = instance, run, engine
        self._no_solution, scaling = no_solution, instance.scaling
        self._regions = SearchRegions(instance, run, engine, ideal)
        self._resolution = Resolution(run.options.get("resolution", "auto"), scaling)
        self.is_coarse = bool(self._resolution.applies.any())
        """Whether the search leaves out points that are near to known ones."""
        sizes = np.zeros(len(ideal)) if sizes is None else sizes
        self._goal = _main_objective(scaling.continuous, self._resolution.applies, sizes)
        self._sweep = Sweep(self._regions, scaling, run, self._goal)
        self._build = partial(build, self._goal, self.is_coarse)
        self._is_relaxed = False
        self.neighbours: Callable[[RegionResult], list[Floats]] = lambda result: []
        """Finds further solutions near those of a result."""

    def proofs(self) -> Iterator[BoundSetProof]:
        for proof in self._proofs():
            assert isinstance(proof, StepProof)
            amounts = self._resolution.amounts
            has_resolution = self.is_coarse and amounts.any()
            yield replace(proof, requested_resolution=amounts) if has_resolution else proof

    def _proofs(self) -> Iterator[BoundSetProof]:
        regions, run = self._regions, self._run
        yield regions.proof()
        if run.done:
            return
        self._solver = solver = self._build()
        solver.on_incumbent = lambda x: run.report(self._instance.solution(x))
        for objective in range(len(regions.reach)):
            self._optimise_alone(objective)
            yield regions.proof()
        if self.is_coarse:
            self._update_resolution()
            regions.covered_from = self._resolution.covered_from
        regions.split_by_starts()
        self._relax_if_slow()
        self._add_neighbours(RegionResult(list(regions.solutions), []))
        yield from solve_regions(regions, run, self, solver, self._build, self._engine)
        yield regions.proof()

    def next_subproblem(self, others_running: bool) -> Subproblem | None:
        return self._sweep.next_subproblem(others_running)

    def on_result(self, subproblem: Subproblem, result: RegionResult) -> None:
        self._check_some_solution_remains()
        if self.is_coarse:
            self._update_resolution()
        self._relax_if_slow()
        self._add_neighbours(result)

    def _optimise_alone(self, objective: int) -> None:
        regions = self._regions
        bound = regions.lower_bounds()[:, objective].min()
        if not self._run.done and regions.vectors[:, objective].min(initial=UNBOUNDED) > bound:
            task = self._sweep.subproblem(regions.scaling.top, objective)
            regions.record(self._solver.solve(*task, goal=objective), self._engine)
            self._run.counters["regions_probed"] = self._run.counters.get("regions_probed", 0) + 1
            self._check_some_solution_remains()

    def _check_some_solution_remains(self) -> None:
        if len(self._regions.lower_bounds()) == 0:
            raise self._no_solution()

    def _update_resolution(self) -> None:
        if len(vectors := self._regions.vectors):
            self._resolution.update(vectors[moocore.is_nondominated(vectors.astype(np.float64))])

    def _relax_if_slow(self) -> None:
        regions, run = self._regions, self._run
        is_slow = run.seconds > min(_SECONDS_BEFORE_RELAXING, _RELAXING_SHARE * run.seconds_left)
        if is_slow and not self._is_relaxed and len(regions.vectors):
            self._is_relaxed = True
            seconds = min(run.seconds, _RELAXING_SHARE * run.seconds_left)
            ends = np.array([regions.lower_bounds().min(axis=0), regions.vectors.max(axis=0)])
            regions.record(self._solver.relax(ends, seconds), self._engine)

    def _add_neighbours(self, result: RegionResult) -> None:
        self._regions.record(RegionResult(self.neighbours(result), []), self._engine)


def _main_objective(continuous: Bools, has_resolution: Bools, sizes: Floats) -> int:
    """The objective to minimise. A continuous one cannot be limited to "better than a point"."""
    return int(np.lexsort((-sizes, ~continuous, ~continuous | has_resolution))[0])
