"""`highs` and `mip`: the ε-constraint method on the instance's own matrices."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run
from sourcebench.models.milp.exact.local_search import LocalSearch
from sourcebench.models.milp.exact.solution_check import checked_solution
from sourcebench.models.milp.feasibility import no_solution, relaxed_ideal
from sourcebench.models.milp.problem import MilpInstance
from sourcebench.models.milp.row_scaling import objective_scales, scaled_model
from sourcebench.models.mip.front_search import FrontSearch
from sourcebench.models.mip.region_mip import RegionMip
from sourcebench.models.mip.region_program import RegionProgram, TooManyStepsError
from sourcebench.models.mip.row_scales import spans_too_much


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
    search = FrontSearch(
        instance,
        run,
        backend or "highs",
        ideal,
        partial(_region_mip, instance, backend),
        partial(no_solution, instance),
        sizes=np.abs(instance.scaling.rows).sum(axis=1),  # with more steps, fewer solutions tie
    )
    # With a resolution, a dominated point from a local search might never be replaced.
    if instance.integer.all() and not search.is_coarse:
        local = LocalSearch(instance)
        search.neighbours = lambda result: local.search(result, lambda: run.done)
    try:
        yield from search.proofs()
    except TooManyStepsError as error:
        run.message = str(error)


def _region_mip(
    instance: MilpInstance, backend: str | None, goal: int, efficient: bool
) -> RegionMip:
    rows, scale = instance.scaling.rows, objective_scales(instance.scaling)
    matrices = instance.matrix, csr_array(scale[:, None] * rows)
    program = RegionProgram(
        scaled_model(instance),
        instance.scaling,
        rows,
        scale,
        is_badly_scaled=any(map(spans_too_much, matrices)),
        start=lambda x: x,
        checked=partial(checked_solution, instance),
    )
    return RegionMip(program, backend, goal, efficient)
