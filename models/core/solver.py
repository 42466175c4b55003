"""What a solver is, and how its options and default budget are described."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from sourcebench.models.core.budget import POLICY_SECONDS, Budget
from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.point import Solution
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.run import Run

Solver = Callable[[Any, Run], Iterable[Solution | Proof]]
"""`solver(instance, run)` yields solutions as it finds them.

An exact solver also yields a `Proof` whenever its bounds improve, after the solutions found.
"""

_BOOLEANS = {"true": True, "on": True, "yes": True, "1": True}
_BOOLEANS |= {"false": False, "off": False, "no": False, "0": False}
_TYPO = 0.7
"""The similarity, by difflib's ratio, from which an undeclared option counts as misspelt."""


@dataclass(frozen=True)
class Option:
    """A setting of a solver, of the same type as its default."""

    name: str
    default: bool | int | float | str
    help: str = ""
    minimum: float = float("-inf")
    maximum: float = float("inf")
    choices: tuple[str, ...] = ()
    """The values allowed for a text option; any, if empty."""

    def read(self, given: object) -> bool | int | float | str:
        """Checks and converts the value `given` by `--set`, a suite file or Python."""
        text = ",".join(map(str, given)) if isinstance(given, list | tuple) else str(given).strip()
        text = text.lower() if isinstance(given, bool) else text
        if isinstance(self.default, bool):
            if text.lower() not in _BOOLEANS:
                raise InputError(f"option {self.name} is {short_repr(given)}: use true or false.")
            return _BOOLEANS[text.lower()]
        if isinstance(self.default, str):
            if self.choices and text not in self.choices:
                raise InputError(unknown(f"value of option {self.name}", text, self.choices))
            return text
        try:
            number = type(self.default)(text)
        except ValueError:
            number = float("nan")
        if not (self.minimum <= number <= self.maximum and abs(number) < 2**63):
            kind = "whole number" if isinstance(self.default, int) else "number"
            raise InputError(
                f"option {self.name} is {short_repr(given)}: it must be a {kind} from "
                f"{self.minimum:g} to {self.maximum:g}. Its default is {self.default}."
            )
        return number


@dataclass(frozen=True)
class SolverSpec:
    """Describes one of a problem's solvers, without importing it."""

    name: str
    target: str
    """The solver, as `package.module:function`."""
    summary: str
    """A line for `sourcebench list`."""
    options: tuple[Option, ...] = ()
    exact: bool = False
    """Only an exact solver's proofs count as such. A plug-in's are its own claim."""
    plugin: bool = False
    """Whether the user named it, and not the problem. A plug-in takes undeclared options too."""
    evaluations: Callable[[Any], int] | None = None
    """A function of the instance that gives the default evaluation budget."""
    fills_time: bool = True
    """Whether a time limit, given alone, removes that default budget."""
    starter: str | None = None
    """The name of a heuristic that runs first, within the time limit, to fill `run.starts`."""
    starter_evaluations: Callable[[Any], int] | None = None
    """Its evaluation budget, if not its own default."""
    strict: bool = False
    """Whether a plug-in takes only its declared options, as a problem's solver does."""

    def takes(self, name: str) -> bool:
        """Whether it takes the option `name`. A near miss of a declared one counts as a typo."""
        known = [option.name for option in self.options]
        if name in known or self.strict or not self.plugin:
            return name in known
        return not get_close_matches(str(name).lower(), [k.lower() for k in known], 1, _TYPO)

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every option's value: those `given` checked, the rest at their defaults."""
        known = {option.name: option for option in self.options}
        for name in given:
            if not self.takes(name):
                raise InputError(f"solver {self.name}: " + unknown("option", name, known))
        declared = {
            name: option.read(given[name]) if name in given else option.default
            for name, option in known.items()
        }
        return declared | {name: value for name, value in given.items() if name not in known}

    def budget(self, instance: Any, asked: Budget) -> Budget:
        """`asked`, with the defaults for `instance`. An exact solver is limited by time alone."""
        evaluations = None if self.exact else asked.evaluations
        timed = asked.seconds is not None and self.fills_time
        if evaluations is None and self.evaluations is not None and not timed:
            evaluations = self.evaluations(instance)
        return Budget(asked.seconds or POLICY_SECONDS, evaluations)
