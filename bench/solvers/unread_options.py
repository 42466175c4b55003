"""Finds options that had no effect, by recording the undeclared ones that a plug-in looks up."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from sourcebench.models.core.errors import listed, short_repr
from sourcebench.models.core.front import Front

_MISSPELT = 0.85
"""The similarity, by difflib's ratio, from which a name counts as a misspelling of another."""


def _reading_one(method: Callable[..., Any]) -> Any:
    def read(self: "RecordedOptions", name: Any, /, *rest: Any) -> Any:
        self.read.add(name)
        return method(self, name, *rest)

    return read


def _reading_all(method: Callable[..., Any]) -> Any:
    def read(self: "RecordedOptions") -> Any:
        self.read.update(dict.keys(self))
        return method(self)

    return read


class RecordedOptions(dict[str, Any]):
    """A dict that records the names looked up in it, present or not. Listing it reads them all."""

    def __init__(self, *given: Any, **named: Any) -> None:
        super().__init__(*given, **named)
        self.read: set[Any] = set()

    __getitem__ = _reading_one(dict.__getitem__)
    __contains__ = _reading_one(dict.__contains__)
    get = _reading_one(dict.get)
    pop = _reading_one(dict.pop)
    setdefault = _reading_one(dict.setdefault)
    keys = _reading_all(dict.keys)
    values = _reading_all(dict.values)
    items = _reading_all(dict.items)
    popitem = _reading_all(dict.popitem)

    def __iter__(self) -> Iterator[str]:
        # Overriding this also makes `**options`, `dict(options)` and `|` use the methods above.
        return iter(self.keys())

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)  # a copy, as for another process, is a plain dict


def unread_options(fronts: Iterable[Front]) -> dict[str, list[str]]:
    """For each plug-in, the options that it was given and that none of its finished runs read."""
    given, read = _given_and_read(front for front in fronts if front.options_read is not None)
    unread = {solver: sorted(names - read[solver]) for solver, names in given.items()}
    return {solver: names for solver, names in unread.items() if names}


def warn_of_unread_options(
    fronts: Collection[Front], shared: Collection[str] | None = None
) -> None:
    """An option in `shared`, by default any, was for all solvers: one that takes it is enough."""
    unread, (given, read) = unread_options(fronts), _given_and_read(fronts)
    taken = {n for solver, names in given.items() for n in names - {*unread.get(solver, ())}}
    for solver, names in unread.items():
        for name in names:
            for_all = shared is None or name in shared
            if for_all and name in taken:
                continue
            nearest = get_close_matches(name, read[solver] | (taken if for_all else set()), n=1)
            guess = f" Did you mean {nearest[0]!r}?" if nearest else ""
            warnings.warn(
                f"option {short_repr(name)} had no effect: {solver} did not read it from "
                f"run.options.{guess} It looked up: {listed(sorted(read[solver])) or 'nothing'}.",
                stacklevel=3,
            )


def warn_if_misspelt(name: str, declared: Collection[str]) -> None:
    """Before any run, for an option that goes to plug-ins only but resembles a built-in's."""
    if name not in declared and (nearest := get_close_matches(name, declared, 1, _MISSPELT)):
        warnings.warn(
            f"option {short_repr(name)} goes to plug-ins only, as no solver declares it. "
            f"Did you mean {nearest[0]!r}? If it is for a plug-in, write SOLVER.{name}.",
            stacklevel=2,
        )


def _given_and_read(
    fronts: Iterable[Front],
) -> tuple[Mapping[str, set[str]], Mapping[str, set[str]]]:
    given: dict[str, set[str]] = {}
    read: dict[str, set[str]] = {}
    for front in fronts:
        given.setdefault(front.solver, set()).update(map(str, front.options))
        read.setdefault(front.solver, set()).update(front.options_read or ())
    return given, read
