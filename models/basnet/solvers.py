"""Describes the exact `basnet` solvers without importing them."""

from collections.abc import Mapping
from typing import Any

from sourcebench.models.basnet.instance import BasnetData
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.solver import Option, SolverSpec
from sourcebench.models.mip.backends import BACKEND, check_backend

LIMITS = Option("limits", "all", "The supplier limits to solve, such as 5,8 or 5-12.")
_MODEL = Option("model", "tight", "The formulation.", choices=("tight", "printed"))

_MAX_OFFERS_FOR_HIGHS = 400
"""Up to here, as at 20x20, `highs` takes a second or two."""


def _starter_evaluations(instance: BasnetData) -> int:
    """Fewer than `local`'s default, since the exact solvers find good sets too."""
    return len(instance.suppliers) * max(50, min(1000, 300_000 // len(instance.items)))


SOLVERS = (
    SolverSpec(
        "highs",
        "sourcebench.models.basnet.exact.epsilon_constraint:solve",
        "The ε-constraint method with HiGHS, warm starts, hull cuts and Benders cuts.",
        options=(LIMITS,),
        exact=True,
        starter="local",
        starter_evaluations=_starter_evaluations,
    ),
    SolverSpec(
        "highs-plain",
        "sourcebench.models.basnet.exact.epsilon_constraint_plain:solve",
        "The paper's ε-constraint method as printed: one MIP per supplier limit, from scratch.",
        options=(LIMITS,),
        exact=True,
    ),
    SolverSpec(
        "mip",
        "sourcebench.models.basnet.exact.epsilon_constraint_mip:solve",
        "The ε-constraint method on the Pyomo model, with any MIP back end and warm starts.",
        options=(LIMITS, BACKEND, _MODEL),
        exact=True,
        starter="local",
        starter_evaluations=_starter_evaluations,
    ),
    SolverSpec(
        "hybrid",
        "sourcebench.models.basnet.exact.branch_and_bound:solve",
        "Compiled branch-and-cut and branch-and-bound, with no MIP solver. The fastest to a proof.",
        options=(LIMITS,),
        exact=True,
        starter="local",
        starter_evaluations=_starter_evaluations,
    ),
)


def preferred_solver(instance: BasnetData) -> str:
    """`highs` on a small instance, and otherwise `hybrid`."""
    return "highs" if instance.usable.sum() <= _MAX_OFFERS_FOR_HIGHS else "hybrid"


def check_options(instance: BasnetData, options: Mapping[str, Any]) -> None:
    chosen_limits(options, len(instance.suppliers))
    if BACKEND.name in options:
        offers = int(instance.usable.sum())  # each has a variable and a row
        rows = offers + int(instance.usable.any(axis=1).sum()) + 1  # not counting those for rates
        check_backend(options[BACKEND.name], offers + len(instance.suppliers), rows)


def chosen_limits(options: Mapping[str, Any], suppliers: int) -> list[int]:
    """The limits that the option `limits` asks for, in increasing order."""
    text = str(options.get("limits", "all"))
    limits: set[int] = set()
    for part in (f"1-{suppliers}" if text == "all" else text).split(","):
        ends = [end.strip() for end in part.split("-")]
        valid = len(ends) <= 2 and all(end.isdecimal() and len(end) < 10 for end in ends)
        if not valid or not 1 <= int(ends[0]) <= int(ends[-1]) <= suppliers:
            raise InputError(
                f"option limits has {part!r}: a limit is a whole number from 1 to {suppliers}, "
                "the number of suppliers. Write them as in limits=2,3 or limits=2-3."
            )
        limits.update(range(int(ends[0]), int(ends[-1]) + 1))
    return sorted(limits)
