"""The solver name `auto`, which stands for the solver that suits an instance."""

from sourcebench.bench.solvers.registered import solvers_of
from sourcebench.models.core.errors import InputError, listed, short_repr
from sourcebench.models.core.problem import Problem

AUTO = "auto"


def means_auto(problem: str, solver: object) -> bool:
    """Whether `solver` leaves the choice open. A problem's own solver named `auto` does not."""
    return solver is None or (solver == AUTO and AUTO not in solvers_of(problem))


def auto_solver(instance: Problem) -> str:
    """The exact solver that `instance` prefers, or else its problem's first solver."""
    declared, preferred = solvers_of(instance.problem), instance.preferred_solver()
    if preferred is None:
        return first_solver(instance.problem)
    exact = [name for name, spec in declared.items() if spec.exact]
    if preferred not in exact:
        raise InputError(
            f"problem {instance.problem}: preferred_solver gave {short_repr(preferred)} for "
            f"{instance.name}, but it must give None or the name of an exact solver "
            f"({listed(exact) or 'there is none'}). Correct its package, or name a solver."
        )
    return preferred


def first_solver(problem: str) -> str:
    """The problem's first exact solver, or its first heuristic if it has none."""
    for name in solvers_of(problem):
        return name
    raise InputError(f"{problem} has no solver of its own. Add --solver file.py:function.")
