"""The registered class of the `milp` problem. It joins the data, the evaluator and the solvers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.errors import RejectedError, listed, short_repr
from sourcebench.models.core.point import Point, Solution, signs
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.milp.evaluation import MatrixEvaluator, is_number
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.milp.integer_scaling import IntegerScaling, scale_to_integers
from sourcebench.models.milp.solvers import EXACT_SOLVERS
from sourcebench.models.mip.activity import box_minima, implied_bounds
from sourcebench.models.mip.backends import check_backend
from sourcebench.models.mip.resolution import Resolution
from sourcebench.models.mip.step_proof import StepProof
from sourcebench.models.numeric.arrays import Floats

if TYPE_CHECKING:
    from sourcebench.models.milp.completion import Completion

_CHECK_SECONDS = 1.0
"""For the check before a run. What takes longer is found by the exact solver."""


@dataclass(frozen=True, eq=False, repr=False)
class MilpInstance(MilpData, Problem):
    """Linear constraints and objectives, over integer and continuous variables."""

    title: ClassVar[str] = "Your own mixed-integer linear program, from Pyomo or an LP or MPS file"
    exact_solvers = EXACT_SOLVERS
    heuristics = "sourcebench.heuristics.milp.solvers:SOLVERS"
    encoding = "sourcebench.heuristics.milp.encoding:IntegerGenes"

    def __repr__(self) -> str:
        sizes = f"{len(self.variables)} variables, {len(self.constraints)} constraints"
        return f"<MilpInstance {self.name!r}: {sizes}, {len(self.objectives)} objectives>"

    @classmethod
    def sample(cls) -> Self:
        """Three suppliers with fixed costs: `use` selects one, and `buy` is its quantity."""
        return cls.from_document(
            {
                "format": FORMAT,
                "problem": cls.problem,
                "name": "milp-sample",
                "variables": {
                    "names": [f"{kind}[{j}]" for kind in ("use", "buy") for j in "ABC"],
                    "integer": [True] * 6,
                    "lower": [0] * 6,
                    "upper": [1] * 3 + [None] * 3,
                },
                "objectives": [
                    {
                        "name": "cost",
                        "sense": "min",
                        "columns": [0, 1, 2, 3, 4, 5],
                        "coefficients": [2, 1, 3, 1.5, 2, 4],
                    },
                    {
                        "name": "risk",
                        "sense": "min",
                        "columns": [0, 1, 2],
                        "coefficients": [3, 2, 1],
                    },
                ],
                "constraints": {
                    "names": ["demand", "capacity[A]", "capacity[B]", "capacity[C]"],
                    "lower": [10, None, None, None],
                    "upper": [None, 0, 0, 0],
                    "starts": [0, 3, 5, 7, 9],
                    "columns": [3, 4, 5, 0, 3, 1, 4, 2, 5],
                    "coefficients": [1, 1, 1, -6, 1, -7, 1, -10, 1],
                },
            }
        )

    @cached_property
    def scaling(self) -> IntegerScaling:
        """The objectives as integers, which the built-in solvers work with."""
        return scale_to_integers(self)

    @cached_property
    def evaluator(self) -> MatrixEvaluator:
        return MatrixEvaluator(self)

    @cached_property
    def completion(self) -> "Completion":
        """The LP for the continuous variables, of which there must be some."""
        from sourcebench.models.milp.completion import Completion

        return Completion(self)

    def evaluate(self, solution: Solution) -> Point:
        x = self.as_array(solution)
        return Point(self.evaluator.values(x), self.solution(x))

    def as_array(self, solution: Solution) -> Floats:
        """The value of each variable in a feasible `solution`. Raises `RejectedError`.

        If it names no continuous variable, an LP chooses them all.
        """
        x, given = self.evaluator.read(solution)
        if self.integer.all() or (given & ~self.integer).any():
            return self.evaluator.checked(x)
        self.evaluator.check_bounds(x, self.integer)
        if "weights" in solution:
            return self.completed(x, self._weights(solution["weights"]))
        try:
            x = self.evaluator.checked(x)
        except RejectedError:
            return self.completed(x, self.completion.equal_weights)
        # The zeros that were left out may be meant, so only a solution that dominates replaces it.
        sign, values = signs(self.objectives), np.array(self.evaluator.values(x))
        with suppress(RejectedError):
            better = self.completed(x, self.completion.equal_weights, sign * values)
            if (sign * (values - self.evaluator.values(better)) > self.ties(values)).any():
                return better
        return x

    def _weights(self, given: object) -> Floats:
        count = len(self.objectives)
        given = given.tolist() if isinstance(given, np.ndarray) else given
        listed_numbers = isinstance(given, Sequence) and all(map(is_number, given))
        weights = np.array(given if listed_numbers else [], dtype=np.float64)
        if weights.shape != (count,) or weights.min() < 0 or weights.max() == 0:
            raise RejectedError(
                f"weights is {short_repr(given)}, but must be {count} numbers, one for each "
                "objective, none below 0 and not all 0"
            )
        return weights

    def completed(self, x: Floats, weights: Floats, limits: Floats | None = None) -> Floats:
        """`x` with the continuous values of `Completion.solve`, checked. Raises `RejectedError`."""
        ending, completed = self.completion.solve(x, weights, limits)
        if ending == "infeasible":
            raise RejectedError("no continuous values meet the constraints with these integer ones")
        if completed is None:
            raise RejectedError(f"the LP for the continuous variables ended as {ending}")
        return self.evaluator.checked(completed)

    def ties(self, values: Floats) -> Floats:
        scaling = self.scaling
        whole = np.maximum(self._sum_error + 1e-12 * np.abs(values), 1e-6 * scaling.step)
        whole = np.minimum(whole, scaling.step / 4)
        return np.where(scaling.continuous, scaling.continuous_ties(values), whole)

    @cached_property
    def _sum_error(self) -> Floats:
        sizes = np.abs(self.objective_matrix)
        return np.asarray((sizes * np.where(self.integer, 4e-15, 1e-7)).sum(axis=1))

    def worst_values(self) -> Floats | None:
        sign = signs(self.objectives)
        worst = self.constants - sign * box_minima(-self.costs, *implied_bounds(self))
        return worst if np.isfinite(worst).all() else None

    def check_feasible(self) -> None:
        from sourcebench.models.milp.feasibility import check_feasible

        if "_checked" not in vars(self):
            check_feasible(self, _CHECK_SECONDS)
            vars(self)["_checked"] = True

    def recheck_feasible(self) -> None:
        from sourcebench.models.milp.feasibility import check_feasible_at_length

        self.check_feasible()
        check_feasible_at_length(self)

    def check_options(self, options: Mapping[str, Any]) -> None:
        check_backend(options.get("backend", "highs"), len(self.variables))
        if "resolution" in options:
            Resolution(options["resolution"], self.scaling)

    @classmethod
    def read_proof(cls, document: Mapping[str, Any]) -> Proof | None:
        kind = StepProof if "relative_step" in document else BoundSetProof
        return kind.from_document(document)

    def audit_proof(self, proof: Proof) -> str | None:
        if isinstance(proof, StepProof):
            if not proof.has_same_scales(self.scaling):
                return "scales are not the origins, steps and resolutions that the instance gives"
        elif not (self.scaling.is_finite and getattr(proof, "strict_steps", False)):
            return "relative_step is missing, which the bounds of a milp front need"
        return None

    def formulation(self, options: Mapping[str, str]) -> MilpData:
        """The matrices to export: the whole model, or the subproblem that `options` choose."""
        from sourcebench.models.milp.export import export_model

        return export_model(self, options)

    def describe(self, solution: Solution) -> str:
        values = solution["variables"].items()
        return listed((f"{name}={value:.6g}" for name, value in values), most=40) or "all 0"

    def plan(self, point: Point) -> list[dict[str, Any]]:
        """Each variable that is not 0, and what it adds to each objective."""
        x = self.as_array(point.solution)
        names = [objective.name for objective in self.objectives]
        names = [f"adds to {name}" if name in ("variable", "value") else name for name in names]
        rows = [
            (self.variables[j], float(x[j]), self.objective_matrix[:, j] * x[j] + 0.0)
            for j in np.flatnonzero(x)
        ]
        constants = [("(constant)", 1.0, self.constants)] if self.constants.any() else []
        return [
            {"variable": name, "value": value, **dict(zip(names, parts.tolist(), strict=True))}
            for name, value, parts in [*rows, *constants]
        ]
