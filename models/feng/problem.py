"""The registered class of the `feng` problem. It joins the data, the evaluator and the solvers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from sourcebench.models.core.bound_set import BoundSetProof
from sourcebench.models.core.errors import InputError
from sourcebench.models.core.point import Point, Solution
from sourcebench.models.core.problem import Problem, WeightRange
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.feng.evaluation import AssignmentEvaluator
from sourcebench.models.feng.feasibility import check_assignable
from sourcebench.models.feng.instance import FengData
from sourcebench.models.feng.integer_scaling import IntegerScaling, scale_to_integers
from sourcebench.models.feng.solvers import EXACT_SOLVERS, preferred_solver
from sourcebench.models.mip.backends import check_backend
from sourcebench.models.numeric.arrays import Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class FengInstance(FengData, Problem):
    """Each service goes to one supplier, and each supplier wins one service at most."""

    title: ClassVar[str] = "Multi-service outsourcing (Feng, Fan & Li 2011)"
    exact_solvers = EXACT_SOLVERS
    heuristics = "sourcebench.heuristics.feng.solvers:SOLVERS"
    generator = "sourcebench.data.generators.feng:generate"
    table_reader = "sourcebench.data.readers.feng"
    encoding = "sourcebench.heuristics.feng.encoding:BidderGenes"

    @property
    def weighable_criteria(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.criteria)

    def weighted(self, weights: Mapping[str, WeightRange]) -> Self:
        """A copy whose criteria have the means of the experts' `weights`, scaled to sum to 1."""
        total = sum(each.mean for each in weights.values())
        if total == 0:
            raise InputError(f"{self.name}: no criterion is left with a weight. Keep at least one.")
        criteria = [
            each.to_document() | {"weight": weights[each.name].mean / total}
            for each in self.criteria
            if each.name in weights
        ]
        return self.from_document(self.to_document() | {"criteria": criteria})

    def preferred_solver(self) -> str:
        return preferred_solver(self)

    def __repr__(self) -> str:
        sizes = f"{len(self.suppliers)} suppliers, {len(self.services)} services"
        return f"<FengInstance {self.name!r}: {sizes}, {len(self.terms)} objectives>"

    @classmethod
    def sample(cls) -> Self:
        return cls.from_document(
            {
                "format": FORMAT,
                "problem": cls.problem,
                "name": "feng-sample",
                "suppliers": ["P1", "P2", "P3", "P4"],
                "services": ["S1", "S2"],
                "demand": [10, 2],
                "price": [[1, 4], [2, None], [3, 2], [None, 5]],
                "wait": [[5, 2], [3, None], [1, 4], [None, 1]],
                "utility": [[1, 2, 3, 1], [2, 2, 6, 4], [3, 6, 1, 2], [1, 4, 2, 3]],
            }
        )

    @cached_property
    def scaling(self) -> IntegerScaling:
        """The objectives as integers, which the built-in solvers work with."""
        return scale_to_integers(self)

    @cached_property
    def _evaluator(self) -> AssignmentEvaluator:
        return AssignmentEvaluator(self)

    def evaluate(self, solution: Solution) -> Point:
        winners = self.winners(solution)
        return Point(self._evaluator.values(winners), self.solution(winners))

    def winners(self, solution: Solution) -> Ints:
        """The index of each service's supplier in a feasible `solution`. Raises `RejectedError`."""
        return self._evaluator.winners(solution)

    as_array = winners

    def solution(self, winners: Ints) -> Solution:
        """The solution that gives service `s` to the supplier of index `winners[s]`."""
        names = [self.suppliers[index] for index in winners.tolist()]
        return {"assignment": dict(zip(self.services, names, strict=True))}

    def ties(self, values: Floats) -> Floats:
        return self._evaluator.ties(values)

    def worst_values(self) -> Floats:
        scaling = self.scaling
        return scaling.sign * (scaling.offset + scaling.step * (scaling.top + scaling.slack))

    def check_feasible(self) -> None:
        check_assignable(self)

    def check_options(self, options: Mapping[str, Any]) -> None:
        check_backend(options.get("backend", "highs"), int(self.acceptable.sum()))

    def audit_proof(self, proof: Proof) -> str | None:
        if not (isinstance(proof, BoundSetProof) and proof.has_same_scales(self.scaling)):
            return "scales are not the origins, steps and resolutions that the instance gives"
        return None

    def describe(self, solution: Solution) -> str:
        return ", ".join(f"{service}: {name}" for service, name in solution["assignment"].items())

    def plan(self, point: Point) -> list[dict[str, Any]]:
        return [
            {
                "service": self.services[service],
                "supplier": self.suppliers[supplier],
                "demand": float(self.demand[service]),
                "price": float(self.price[supplier, service]),
                "cost": float(self.terms[0].table[supplier, service]),
                "wait": float(self.wait[supplier, service]),
            }
            for service, supplier in enumerate(self.winners(point.solution))
        ]

    def formulation(self, options: Mapping[str, str]) -> Any:
        from sourcebench.models.feng.formulation import export_model

        return export_model(self, options)
