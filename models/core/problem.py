"""The base class of every problem, built in or from another package."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.errors import InputError, RejectedError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.indicators import Indicator
from sourcebench.models.core.point import Objective, Point, Solution, minimised
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.reference_set import FiniteReferenceSet, ReferenceSet
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.core.solver import SolverSpec
from sourcebench.models.numeric.arrays import Floats

ROUNDING = 1e-12
"""Values this close, relatively, differ only by the order in which they were summed."""


class WeightRange(NamedTuple):
    """A criterion's weight over a panel of experts."""

    mean: float
    least: float
    greatest: float


class Problem(ABC):
    """A subclass is a problem, and its objects are instances: immutable and picklable.

    A subclass sets `problem`, and implements `from_document`, `to_document`, `sample`, `objectives`
    and `evaluate`. The rest is optional. `heuristics`, `generator`, `table_reader` and `encoding`
    may each be given as text, `"package.module:name"`, to be imported on first use.
    """

    problem: ClassVar[str]
    """The problem's name in files and commands, the same as that of its entry point."""
    title: ClassVar[str] = ""
    """A line for `sourcebench list`."""
    exact_solvers: ClassVar[tuple[SolverSpec, ...]] = ()
    """`auto`, the default solver, runs the first, unless `preferred_solver` names another."""
    heuristics: ClassVar[tuple[SolverSpec, ...] | str] = ()
    """The solvers that `bench` runs by default."""
    generator: ClassVar[Any] = None
    """A function of keyword arguments, `seed` among them, that returns a random instance."""
    table_reader: ClassVar[Any] = None
    """A `TableReader`, which turns spreadsheets into instances."""
    encoding: ClassVar[Any] = None
    """A subclass of `Encoding`, which lets pymoo's algorithms search an instance."""
    own_indicators: ClassVar[tuple[Indicator, ...]] = ()
    """How reports show the scores that `indicators` returns."""

    name: str
    """The instance's name."""

    @classmethod
    @abstractmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """Reads an instance, or raises `InputError`.

        Args:
            document: The content of an instance file, with `format`, `problem` and `name`.
        """

    @abstractmethod
    def to_document(self) -> dict[str, Any]:
        """The JSON data that `from_document` reads. `format`, `problem` and `name` are optional."""

    @classmethod
    @abstractmethod
    def sample(cls) -> Self:
        """A tiny feasible instance, on which solvers are compiled and tested."""

    @property
    @abstractmethod
    def objectives(self) -> tuple[Objective, ...]:
        """Two or more objectives, in the order of a point's values."""

    @abstractmethod
    def evaluate(self, solution: Solution) -> Point:
        """Computes the objective values, or raises `RejectedError`. It uses no solver's code.

        Args:
            solution: A dict from a solver or a file, which may be malformed or infeasible.
        """

    def evaluate_proposal(self, solution: object) -> Point:
        """`evaluate`, for anything that a solver may yield.

        Args:
            solution: A solution, or an entry of a front file's `points`. All else is rejected.
        """
        if isinstance(solution, Mapping) and isinstance(solution.get("solution"), Mapping):
            unit = {"unit": solution["unit"]} if "unit" in solution else {}
            solution = {**unit, **solution["solution"]}
        if not isinstance(solution, Mapping):
            raise RejectedError(f"a solution must be a dict, not {short_repr(solution)}")
        return self.evaluate(solution)

    appraise = evaluate_proposal
    """Another name for `evaluate_proposal`."""

    def file_content(self) -> dict[str, Any]:
        """`to_document`, with the keys that every instance file has."""
        return {"format": FORMAT, "problem": self.problem, "name": self.name, **self.to_document()}

    @cached_property
    def sha256(self) -> str:
        """A checksum of the content. The name is left out, so a renamed copy shares its proofs."""
        content = {key: value for key, value in self.file_content().items() if key != "name"}
        return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()

    @classmethod
    def read_proof(cls, document: Mapping[str, Any]) -> Proof | None:
        """The proof in a front file's content, `document`, if any. Raises `InputError`."""
        return BoundSetProof.from_document(document)

    def check_feasible(self) -> None:  # noqa: B027
        """Raises `InfeasibleError`, with the cause, if no solution exists."""

    def recheck_feasible(self) -> None:
        """`check_feasible` for `verify`. It is for a problem whose usual check may give up."""
        self.check_feasible()

    def preferred_solver(self) -> str | None:
        """The name of the exact solver that `auto` runs on this instance, or None for the first.

        It must depend on the instance's content alone: not on its name, the machine or the clock.
        """
        return None

    def describe(self, solution: Solution) -> str:
        """An evaluated `solution` in one line, for the table of a front."""
        return "; ".join(f"{key}: {value}" for key, value in solution.items())

    def plan(self, point: Point) -> list[dict[str, Any]]:
        """The solution of `point` as table rows, for `sourcebench plan`."""
        return [{"decision": key, "value": str(value)} for key, value in point.solution.items()]

    def cost_by_term(self, point: Point) -> dict[str, float]:
        """The parts of the cost at `point`, by name. A plan shows them below its rows."""
        return {}

    @property
    def front_units(self) -> tuple[str | None, ...]:
        """The units that each have their own front, as in DEA. Most problems have just None."""
        return (None,)

    @property
    def front_is_sampled(self) -> bool:
        """Whether its reference is a sample of a known curve."""
        return False

    @property
    def is_well_scaled(self) -> bool:
        """Whether its numbers are close enough in size for a solver's usual tolerances."""
        return True

    def doubts_unscaled_proof(self, solver: str) -> bool:
        """Whether a stored proof may be wrong, if a release of `solver` without scaling made it."""
        return not self.is_well_scaled

    def worst_values(self) -> Floats | None:
        """A bound on the nadir point, in each objective's own sign. It tightens score bounds."""
        return None

    def ties(self, values: Floats) -> Floats:
        """For each of the objective `values`, the tolerance within which another equals it."""
        return ROUNDING * np.abs(values)

    def niche(self, point: Point) -> Hashable | None:
        """The class of `point`. A heuristic's best in each class is kept, even if dominated."""
        return None

    def check_options(self, options: Mapping[str, Any]) -> None:  # noqa: B027
        """Raises `InputError` if the `options` of one of its solvers do not fit this instance."""

    def bare(self, solution: Solution) -> Solution:
        """An evaluated `solution` without the details that `evaluate` derives, to save space."""
        return solution

    def audit(self, point: Point) -> str | None:
        """What is wrong, if anything, with those derived details in a stored `point`."""
        return None

    def audit_proof(self, proof: Proof) -> str | None:
        """Why a stored `proof` does not fit this instance, such as a missing part, or None."""
        return None

    def target(
        self, reference: Front, unit: str | None, best: Floats, span: Floats
    ) -> ReferenceSet:
        """The front of `unit` in `reference`, minimised, less `best` and divided by `span`."""
        points = [point for point in reference.points if point.unit == unit]
        return FiniteReferenceSet((minimised(points, self.objectives) - best) / span)

    def indicators(self, front: Front, reference: Front) -> dict[str, float | None]:
        """The scores of `front` against `reference` that only this problem has, by name."""
        return {}

    def gap_profile(self, front: Front, reference: Front) -> list[dict[str, float | None]]:
        """The `gap` and `gap_bound` of `front` to `reference` at each ε-constraint `limit`."""
        return []

    def columns(self, points: Sequence[Point]) -> dict[str, list[float | None]]:
        """Further columns for the table of a front with these `points`."""
        return {}

    @property
    def weighable_criteria(self) -> tuple[str, ...]:
        """The criteria that `weighted` takes weights for."""
        return ()

    def weighted(self, weights: Mapping[str, WeightRange]) -> Self:
        """A copy with the experts' `weights`, and without the criteria that have none."""
        return self

    def formulation(self, options: Mapping[str, str]) -> Any:
        """A Pyomo model to export, with one objective. `options` choose the subproblem."""
        raise InputError(f"{self.problem} instances have no linear model to export.")
