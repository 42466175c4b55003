"""Helpers for the tests of a solver or a problem. They raise `AssertionError`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sourcebench.bench.gate.check import ALPHA, TOLERANCE, GateResult
from sourcebench.bench.references.policy import reference_for
from sourcebench.bench.references.solving import make_job
from sourcebench.bench.runner.supervisor import Supervisor
from sourcebench.bench.scoring.score import Score, score_front
from sourcebench.bench.solvers.unread_options import warn_of_unread_options
from sourcebench.bench.solvers.user_solvers import SolverChoice, choose_solver_for
from sourcebench.benchmarking import Instances, bench, check, write_baseline
from sourcebench.conformance import assert_conforms, assert_problem_conforms
from sourcebench.files import InstanceLike, PathLike, load
from sourcebench.models.core.budget import Budget
from sourcebench.reports.tables.gate import gate_table

__all__ = ["assert_conforms", "assert_no_regression", "assert_problem_conforms", "benchmark_solver"]

UPDATE = "SOURCEBENCH_UPDATE_BASELINE"


def assert_no_regression(
    instances: Instances,
    solvers: Any = None,
    *,
    baseline: PathLike,
    alpha: float = ALPHA,
    tolerance: float = TOLERANCE,
    **settings: Any,
) -> GateResult:
    """Runs `bench`, and checks the result against a baseline file, which must cover every run.

    With SOURCEBENCH_UPDATE_BASELINE=1 in the environment, the baseline is written first.

    Args:
        instances: As for `bench`.
        solvers: As for `bench`.
        baseline: The baseline file.
        alpha: As for `check`.
        tolerance: As for `check`.
        **settings: Further arguments of `bench`, such as `evaluations` and `seeds`.
    """
    __tracebackhide__ = True
    update = os.environ.get(UPDATE, "") not in ("", "0")
    if not update:
        if not Path(baseline).exists():
            raise AssertionError(
                f"{baseline} does not exist. Run once with {UPDATE}=1 to write it."
            )
        settings.setdefault("reference_solver", "none")  # the baseline holds the references
    result = bench(instances, solvers, **settings)
    if update:
        write_baseline(result, baseline)
    gate = check(result, baseline, alpha=alpha, tolerance=tolerance, strict=True)
    if not gate:
        raise AssertionError(f"{gate_table(gate)}\nIf this is intended, run with {UPDATE}=1.")
    return gate


def benchmark_solver(
    benchmark: Any,
    instance: InstanceLike,
    solver: SolverChoice,
    *,
    evaluations: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    rounds: int = 3,
    options: Mapping[str, Any] | None = None,
    reference_time_limit: str | float | None = None,
) -> Score:
    """Times a solver with pytest-benchmark, after a warm-up, and puts its scores in `extra_info`.

    Args:
        benchmark: The fixture of pytest-benchmark.
        instance: An instance, or anything that `load` takes.
        solver: Any solver that `solve` takes.
        evaluations: The budget of each run.
        time_limit: The seconds for each run.
        seed: The seed of each run.
        rounds: How many runs are timed.
        options: The solver's options.
        reference_time_limit: The time for solving the reference, if none is stored.
    """
    __tracebackhide__ = True
    problem = load(instance)
    reference = reference_for(problem, reference_time_limit)
    chosen = choose_solver_for(problem, solver)
    job = make_job(problem, chosen, Budget(time_limit, evaluations), seed, options)
    with Supervisor() as supervisor:
        record = benchmark.pedantic(supervisor.run, (problem, job), rounds=rounds, warmup_rounds=1)
    if record.failure is not None:
        raise AssertionError(f"{record.front.solver} on {problem.name} failed: {record.failure}")
    warn_of_unread_options([record.front])
    score = score_front(problem, record.front, reference)
    benchmark.extra_info.update(
        score.indicators, reference=score.reference, evaluations=record.front.evaluations
    )
    return score
