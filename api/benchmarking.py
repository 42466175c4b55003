"""Running many solvers on many instances, and comparing them with a baseline."""

import os
import shutil
import sys
import tempfile
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sourcebench.bench.gate.baseline import Baseline, load_baseline, save_baseline
from sourcebench.bench.gate.check import ALPHA, TOLERANCE, GateResult, check_against
from sourcebench.bench.runner.run_log import OnProgress
from sourcebench.bench.solvers.unread_options import warn_of_unread_options
from sourcebench.bench.suites.results import BenchResult, load_results
from sourcebench.bench.suites.run import run_suite
from sourcebench.bench.suites.suite import Evaluations, Family, Group, Seeds, SolverConfig, Suite
from sourcebench.bench.suites.suite_file import load_suite
from sourcebench.data.formats.milp.sources import is_pyomo_model
from sourcebench.files import InstanceLike, PathLike, load
from sourcebench.models.core.errors import InputError

Instances = Suite | InstanceLike | Family | Group | Iterable[InstanceLike | Family | Group]
SolverLike = str | Callable[..., Any] | SolverConfig


def bench(
    instances: Instances,
    solvers: SolverLike | Iterable[SolverLike] | Mapping[str, SolverLike] | None = None,
    *,
    output: PathLike | None = None,
    seeds: Seeds | None = None,
    time_limit: str | float | None = None,
    evaluations: Evaluations = None,
    options: Mapping[str, Any] | None = None,
    memory_limit: str | int | None = None,
    reference_time_limit: str | float | None = None,
    reference_solver: str | Callable[..., Any] | None = None,
    fresh_references: bool = False,
    workers: int = 1,
    scheduler: Any = None,
    report: bool = True,
    sampling: bool = True,
    against: str | None = None,
    on_progress: OnProgress | None = None,
) -> BenchResult:
    """Runs every solver on every instance with several seeds, and scores each run.

    Args:
        instances: Each an instance, a path or shipped name (with wildcards), a `Family` or a
            `Group`. Or a `Suite` or suite file, whose settings the other arguments then replace.
        solvers: Each a solver as for `solve`, `"fronts:PATTERN"` or a `SolverConfig`; a dict gives
            them labels. By default, each problem's heuristics.
        output: The folder for the runs and the report. A second call with it resumes.
        seeds: How many seeds (10 by default), or which.
        time_limit: For each run, such as `90` or `"10m"`.
        evaluations: For each run of a heuristic: a number, or a function of the instance.
        options: `"key"` is for every solver that takes it, and `"label.key"` for one.
        memory_limit: For each run, such as `"2G"`.
        reference_time_limit: The total time for each reference; 2 hours by default.
        reference_solver: An exact solver, a plug-in whose claimed bounds you trust, or `"none"` to
            score against the best known front. The default is `"auto"`.
        fresh_references: Whether to ignore stored and shipped references.
        workers: How many runs to make at once.
        scheduler: A Dask address, cluster or client to run on.
        report: Whether to write the report into `output`.
        sampling: Whether a large report may show a sample of the instances, units and rows.
        against: The label of the solver that the report tests the others against. By default,
            the first heuristic.
        on_progress: Called from other threads, with an object that has `fraction` and `detail`.
    """
    suite = _suite(instances)
    reference = {"time_limit": reference_time_limit, "solver": reference_solver}
    given = {
        "solvers": _solver_configs(solvers) or None,
        "seeds": seeds,
        "time_limit": time_limit,
        "evaluations": evaluations,
        "options": {**suite.options, **(options or {})},
        "memory_limit": memory_limit,
        "against": against,
        "reference": replace(
            suite.reference, **_given(reference), fresh=suite.reference.fresh or fresh_references
        ),
    }
    suite = replace(suite, **_given(given))
    folder = Path(tempfile.mkdtemp(prefix="sourcebench-") if output is None else output)
    try:
        result = run_suite(
            suite, folder, workers=workers, scheduler=scheduler, on_progress=on_progress
        )
    except BaseException:
        if output is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    warn_of_unread_options([run.front for run in result.runs], suite.options)
    _warn_of_false_claims(result)
    if output is None:  # the result reads its instances from there for as long as it lives
        weakref.finalize(result.instances, shutil.rmtree, folder, ignore_errors=True)
        return replace(result, folder=None)
    if report:
        from sourcebench.reports import write_report

        write_report(result, folder, sampling=sampling)
    return result


# The function has taken the sub-package's name, so it answers for `sourcebench.bench.MODULE` too.
bench.__dict__ = vars(sys.modules["sourcebench.bench"])


def check(
    results: BenchResult | PathLike,
    baseline: BenchResult | PathLike,
    *,
    alpha: float = ALPHA,
    tolerance: float = TOLERANCE,
    strict: bool = False,
) -> GateResult:
    """Tests whether any solver has become worse. The result is true if none has.

    Args:
        results: A result of `bench`, or its folder.
        baseline: An earlier result, its folder, or a baseline file.
        alpha: The largest chance of a false alarm.
        tolerance: A mean loss this small passes.
        strict: Whether runs that the baseline lacks fail too.
    """
    old = Baseline.of(baseline) if isinstance(baseline, BenchResult) else load_baseline(baseline)
    return check_against(_results(results), old, alpha=alpha, tolerance=tolerance, strict=strict)


def write_baseline(results: BenchResult | PathLike, path: PathLike) -> None:
    """Writes `results`, or those in a folder, to a small baseline file at `path`."""
    save_baseline(_results(results), path)


def _warn_of_false_claims(result: BenchResult) -> None:
    refuted = {run.solver: run for run in reversed(result.runs) if run.front.claim_refuted}
    for solver, run in refuted.items():
        warnings.warn(
            f"{solver} claimed false bounds on {run.instance_name}, seed {run.seed}: "
            f"{run.front.claim_refuted}. Only its solutions are used.",
            stacklevel=3,
        )


def _results(results: BenchResult | PathLike) -> BenchResult:
    return results if isinstance(results, BenchResult) else load_results(Path(results))


def _given(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value is not None}


def _listed(given: Any) -> list[Any]:
    many = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if many and not is_pyomo_model(given) else [given]


def _suite(instances: Instances) -> Suite:
    if isinstance(instances, Suite):
        return instances
    members = _listed(instances)
    paths = [each for each in members if isinstance(each, str | os.PathLike)]
    if file := next((path for path in paths if Path(path).suffix.lower() == ".toml"), None):
        if len(members) > 1:
            raise InputError(f"{file}: a suite must be given alone. List the instances inside it.")
        return load_suite(file)
    lazy = (str, os.PathLike, Family, Group)
    return Suite([each if isinstance(each, lazy) else load(each) for each in members])


def _solver_configs(solvers: Any) -> list[Any]:
    if not isinstance(solvers, Mapping):
        return [] if solvers is None else _listed(solvers)
    return [
        replace(solver, label=label)
        if isinstance(solver, SolverConfig)
        else SolverConfig(solver, label)
        for label, solver in solvers.items()
    ]
