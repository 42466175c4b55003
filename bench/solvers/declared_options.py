"""The typed options that a Python plug-in declares."""

import re
from collections.abc import Mapping

from sourcebench.data.formats.files import located
from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.solver import Option


def declared_options(solver: object, name: str) -> tuple[Option, ...]:
    """The `Option`s in a solver's attribute `options`. Any other such attribute is its own."""
    given = getattr(solver, "options", getattr(getattr(solver, "func", None), "options", None))
    options = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not any(isinstance(each, Option) for each in options):
        return ()
    for position, each in enumerate(options):
        if not isinstance(each, Option) or type(each.default) not in (bool, int, float, str):
            fault = "must be an Option whose default is a bool, int, float or str"
        elif each.name in (earlier.name for earlier in options[:position]):
            fault = "repeats the name of an earlier one"
        else:
            with located(f"solver {name}: the default of options[{position}]"):
                each.read(each.default)
            continue
        raise InputError(
            f"solver {name}: options[{position}] is {short_repr(each)}, but {fault}. Correct it."
        )
    return options


def options_before_import(sources: Mapping[str, bytes]) -> tuple[()] | None:
    """No options, or None if one of a plug-in's `sources` may declare some."""
    mentions = (re.search(rb"\bOption\b", s) and b"sourcebench" in s for s in sources.values())
    return None if any(mentions) else ()
