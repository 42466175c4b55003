"""Running one solver."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sourcebench.bench.references.solving import solve_instance
from sourcebench.bench.runner.run_log import OnProgress
from sourcebench.bench.solvers.unread_options import warn_of_unread_options
from sourcebench.bench.solvers.user_solvers import SolverChoice
from sourcebench.files import InstanceLike, load_with_warnings
from sourcebench.models.core.budget import Budget
from sourcebench.models.core.front import Front


class SolverWarning(UserWarning):
    """Repeats the `message` of a front, which a caller may prefer to show in its own way."""


def solve(
    instance: InstanceLike,
    solver: SolverChoice = None,
    *,
    time_limit: str | float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    options: Mapping[str, Any] | None = None,
    resume: bool | Front = False,
    memory_limit: str | int | None = None,
    on_progress: OnProgress | None = None,
) -> Front:
    """Runs one solver, and returns its front. Raises `InfeasibleError` if there is no solution.

    After a crash or Ctrl-C it warns, and returns what was found, with `stopped` and `message` set.

    Args:
        instance: An instance, or anything that `load` takes.
        solver: A name, `"file.py:function"`, `"exec:COMMAND"`, or a function of `(instance, run)`.
            The default, `"auto"`, runs the exact solver that suits the instance, and the front
            names that one. On a problem with no exact solver, it runs the first heuristic.
        time_limit: Such as `90` or `"10m"`; 2 hours by default.
        evaluations: A heuristic's evaluation budget.
        seed: The random seed.
        workers: How many cores an exact solver may use.
        options: The solver's options, as `--set` gives them.
        resume: Whether an exact solver continues from the store; or a front to continue from too.
        memory_limit: Such as `"2G"`.
        on_progress: Called from another thread, with an object that has `fraction` and `detail`.
    """
    problem, unused = load_with_warnings(instance)
    front = solve_instance(
        problem,
        solver,
        Budget.of(time_limit, evaluations),
        seed=seed,
        options=options,
        workers=workers,
        resume=resume,
        memory_limit=memory_limit,
        on_progress=on_progress,
    )
    if front.stopped not in ("finished", "time-limit", "evaluations"):
        cause = f": {front.message}" if front.message else ""
        warnings.warn(f"{front.solver} did not finish ({front.stopped}){cause}", SolverWarning, 2)
    elif front.message:
        warnings.warn(f"{front.solver}: {front.message}", SolverWarning, 2)
    warn_of_unread_options([front])
    return replace(front, warnings=unused)
