"""Turns what a user gave as a solver into the name of a problem's solver, or into a plug-in."""

from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from sourcebench.bench.solvers.auto import AUTO, auto_solver, first_solver, means_auto
from sourcebench.bench.solvers.imported_fronts import ImportedFronts
from sourcebench.bench.solvers.plugin import Plugin
from sourcebench.bench.solvers.programs import Program
from sourcebench.bench.solvers.python_plugins import from_callable, from_target
from sourcebench.bench.solvers.registered import find_solver, solvers_of
from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.solver import SolverSpec

ENTRY_POINTS = "sourcebench.solvers"
EXEC, FRONTS = "exec:", "fronts:"

SolverChoice = str | Callable[..., Any] | None


def installed_plugins() -> dict[str, str]:
    """The `module:function` of each solver that an installed package registers, by name."""
    points = metadata.entry_points(group=ENTRY_POINTS)
    return {point.name: f"{point.module}:{point.attr}" for point in sorted(points)}


def is_auto(problem: str, solver: SolverChoice) -> bool:
    """Whether `solver` depends on the instance. A plug-in installed as `auto` keeps its name."""
    return means_auto(problem, solver) and (solver is None or AUTO not in installed_plugins())


def choose_solver_for(instance: Problem, solver: SolverChoice) -> str | Plugin:
    """`choose_solver`, with None and `auto` replaced by the solver that suits `instance`."""
    if is_auto(instance.problem, solver):
        return auto_solver(instance)
    return choose_solver(instance.problem, solver)


def choose_solver(
    problem: str,
    solver: SolverChoice,
    files: Sequence[str | Path] = (),
    folder: str | Path | None = None,
) -> str | Plugin:
    """The name of one of the problem's solvers, or a plug-in with the `files` that it reads.

    The paths in a command or a pattern start from `folder`, by default the working folder.
    """
    declared = solvers_of(problem)
    if solver is None:
        return first_solver(problem)
    if callable(solver):
        return from_callable(solver, files)
    if not isinstance(solver, str):
        raise InputError(
            f"solver is {short_repr(solver)}: give a name, file.py:function or a function."
        )
    if solver in declared:
        return solver
    if solver.startswith(EXEC):
        return Program.of(solver.removeprefix(EXEC), Path(folder or ""), files)
    if solver.startswith(FRONTS):
        return ImportedFronts.of(solver.removeprefix(FRONTS), Path(folder or ""))
    if ":" in solver or solver.endswith(".py"):
        return from_target(solver, None, files)
    installed = installed_plugins()
    if solver not in installed:
        choices = unknown(f"{problem} solver", solver, [*declared, *installed, AUTO])
        raise InputError(f"{choices} For your own, write path/to/file.py:function or exec:COMMAND.")
    return from_target(installed[solver], solver, files)


def spec_of(problem: str, solver: str | Plugin) -> SolverSpec:
    return solver.spec if isinstance(solver, Plugin) else find_solver(problem, solver)
