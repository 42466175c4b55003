"""The options of `export` that choose an ε-constraint subproblem."""

import math
from collections.abc import Mapping, Sequence

from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.point import Objective


def limit_name(objective: Objective) -> str:
    return f"{'max' if objective.sense == 'min' else 'min'}_{objective.name}"


def chosen_subproblem(
    objectives: Sequence[Objective], options: Mapping[str, str], others: Sequence[str] = ()
) -> tuple[int, dict[int, float]]:
    """The index of the `objective`, and the bound on each limited one. `others` are allowed too."""
    names, limits = [each.name for each in objectives], list(map(limit_name, objectives))
    for key in options:
        if key not in (known := ["objective", *others, *limits]):
            raise InputError(unknown("export option", key, known))
    if (goal := options.get("objective", names[0])) not in names:
        raise InputError(unknown("objective", goal, names))
    given = {index: key for index, key in enumerate(limits) if key in options}
    return names.index(goal), {index: _number(key, options[key]) for index, key in given.items()}


def _number(key: str, text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"option {key} is {short_repr(text)}: it must be a number, such as 6.5.")
    return number
