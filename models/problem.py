"""The contract between a model and the rest of the suite."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from sourcebench.models.arrays import Floats
from sourcebench.models.errors import InputError, RejectedError, shown
from sourcebench.models.front import Front
from sourcebench.models.point import Objective, Point, Solution, minimised
from sourcebench.models.proof import Proof
from sourcebench.models.solver import SolverSpec
from sourcebench.models.target import FiniteTarget, Target

ROUNDING = 1e-12
"""Values this close, relatively, are one value summed in two orders."""


class WeightRange(NamedTuple):
    """A criterion's weight over a panel of experts."""

    mean: float
    least: float
    greatest: float


class Problem(ABC):
    """An instance of a model: validated once, then immutable and picklable.

    A model implements the abstract methods; the others have defaults that suit most.
    """

    problem: ClassVar[str]
    """The model's name in files and commands."""
    title: ClassVar[str]
    exact_solvers: ClassVar[tuple[SolverSpec, ...]]
    """The first is the default solver, and computes references."""

    name: str

    @classmethod
    @abstractmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """Validates the content of an instance file. Raises `InputError`."""

    @abstractmethod
    def to_document(self) -> dict[str, Any]:
        """The content of its instance file, the same for equal instances."""

    @classmethod
    @abstractmethod
    def sample(cls) -> Self:
        """A tiny feasible instance, to warm up compiled code and to try plug-ins on."""

    @classmethod
    @abstractmethod
    def read_proof(cls, document: Mapping[str, Any]) -> Proof | None:
        """The proof in a front file, if it has one. Raises `InputError`."""

    @property
    @abstractmethod
    def objectives(self) -> tuple[Objective, ...]: ...

    @abstractmethod
    def evaluate(self, solution: Solution) -> Point:
        """Checks and prices a solution, with no code of the formulation. Raises `RejectedError`."""

    @abstractmethod
    def check_feasible(self) -> None:
        """Raises `InfeasibleError`, with the cause, if no solution exists."""

    @abstractmethod
    def describe(self, solution: Solution) -> str:
        """A priced solution in a line."""

    @abstractmethod
    def plan(self, point: Point) -> list[dict[str, Any]]:
        """A point's solution as table rows, in the buyer's terms."""

    def appraise(self, solution: object) -> Point:
        """`evaluate` for anything that a solver may yield, a front file's points included."""
        if isinstance(solution, Mapping) and isinstance(solution.get("solution"), Mapping):
            unit = {"unit": solution["unit"]} if "unit" in solution else {}
            solution = {**unit, **solution["solution"]}
        if not isinstance(solution, Mapping):
            raise RejectedError(f"a solution must be a dict, not {shown(solution)}")
        return self.evaluate(solution)

    @cached_property
    def sha256(self) -> str:
        """A checksum of the content. The name is left out, so a renamed copy shares its proofs."""
        content = {key: value for key, value in self.to_document().items() if key != "name"}
        return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()

    @property
    def front_units(self) -> tuple[str | None, ...]:
        """The units that each have a front of their own."""
        return (None,)

    @property
    def front_is_sampled(self) -> bool:
        """Whether its reference is a sample of a known curve, which scores then say."""
        return False

    @property
    def is_well_scaled(self) -> bool:
        """Whether its figures are near enough in size for a solver's ordinary tolerances."""
        return True

    def doubts_unscaled_proof(self, solver: str) -> bool:
        """Whether a stored proof may be wrong if `solver` made it without regard to scaling."""
        return not self.is_well_scaled

    def worst_values(self) -> Floats | None:
        """Objective values, in natural sign, that no non-dominated point is worse than."""
        return None

    def ties(self, values: Floats) -> Floats:
        """How far each objective value may be from another and still equal it."""
        return ROUNDING * np.abs(values)

    def niche(self, point: Point) -> Hashable | None:
        """A class of solutions whose best is recorded even when another class dominates it."""
        return None

    def check_options(self, options: Mapping[str, Any]) -> None:  # noqa: B027
        """Raises `InputError` for a built-in solver's option that does not fit this instance."""

    def bare(self, solution: Solution) -> Solution:
        """A priced solution without the bulky detail that `evaluate` derives again."""
        return solution

    def audit(self, point: Point) -> str | None:
        """What is wrong with the detail stored in a solution, beyond what `evaluate` reads."""
        return None

    def audit_proof(self, proof: Proof) -> str | None:
        """What is wrong with a stored proof's shape for this instance, such as a missing part."""
        return None

    def target(self, reference: Front, unit: str | None, best: Floats, span: Floats) -> Target:
        """A unit's reference front, minimised and scaled as `(vector - best) / span`."""
        points = [point for point in reference.points if point.unit == unit]
        return FiniteTarget((minimised(points, self.objectives) - best) / span)

    def indicators(self, front: Front, reference: Front) -> dict[str, float | None]:
        """The scores that only this model has."""
        return {}

    def gap_profile(self, front: Front, reference: Front) -> list[dict[str, float | None]]:
        """Rows of `limit`, `gap` and `gap_bound`, for a model that is swept over a limit."""
        return []

    def columns(self, points: Sequence[Point]) -> dict[str, list[float | None]]:
        """Further columns for the table of a front."""
        return {}

    @property
    def weighable_criteria(self) -> tuple[str, ...]:
        """The criteria that `weighted` takes weights for."""
        return ()

    def weighted(self, weights: Mapping[str, WeightRange]) -> Self:
        """A copy with the experts' weights, and without the criteria that have none."""
        return self

    def formulation(self, options: Mapping[str, str]) -> Any:
        """A single-objective Pyomo model to export; `options` choose the subproblem."""
        raise InputError(f"{self.problem} instances have no linear model to export.")
