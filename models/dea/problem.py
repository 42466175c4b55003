"""The `dea` problem: Li & Reeves' (1999) three-objective DEA, with bounds on the weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point, Solution, minimised
from sourcebench.models.core.problem import Problem, WeightRange
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.core.solver import SolverSpec
from sourcebench.models.dea import evaluation, feasibility
from sourcebench.models.dea.box import WeightBox
from sourcebench.models.dea.instance import OBJECTIVES, DeaData
from sourcebench.models.dea.proof import SurfaceProof
from sourcebench.models.dea.region import WeightRegion
from sourcebench.models.dea.schema import read_fields
from sourcebench.models.dea.surface import Surface
from sourcebench.models.numeric.arrays import Floats

_TIE = 1e-10
_MIN_MAGNITUDES = np.array([0.0, 1.0, 1.0])
"""Deviations are differences of sums near 1, so their rounding error does not shrink with them."""


@dataclass(frozen=True, eq=False)
class DeaInstance(DeaData, Problem):
    """Units with inputs and outputs. Each unit chooses its own weights, and has its own front."""

    problem: ClassVar[str] = "dea"
    title: ClassVar[str] = "Multi-objective data envelopment analysis (Che et al. 2011, 2015)"
    exact_solvers: ClassVar[tuple[SolverSpec, ...]] = (
        SolverSpec(
            "highs",
            "sourcebench.models.dea.exact.dual_benson:solve",
            "Every vertex and facet of each unit's front, by weighted-sum LPs",
            exact=True,
        ),
        SolverSpec(
            "rational",
            "sourcebench.models.dea.exact.dual_benson:solve_rational",
            "The same in rational arithmetic, without HiGHS: slower, but with no tolerances",
            exact=True,
        ),
    )
    heuristics = "sourcebench.heuristics.continuous.solvers:DEA_SOLVERS"
    generator = "sourcebench.data.generators.dea:generate"
    table_reader = "sourcebench.data.readers.dea"
    objectives = OBJECTIVES
    read_proof = SurfaceProof.from_document

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        return cls(*read_fields(document))

    def to_document(self) -> dict[str, Any]:
        document = {
            "format": FORMAT,
            "problem": self.problem,
            "name": self.name,
            "units": list(self.units),
            "inputs": dict(zip(self.inputs, self.raw_inputs.T.tolist(), strict=True)),
            "outputs": dict(zip(self.outputs, self.raw_outputs.T.tolist(), strict=True)),
            "epsilon": self.epsilon,
        }
        if self.bounds:
            document["weight_bounds"] = {name: [low, high] for name, low, high in self.bounds}
        if self.input_level is not None:
            document["input_level"] = self.input_level
        return document

    @classmethod
    def sample(cls) -> Self:
        inputs = np.array([[4.0, 3], [7, 3], [8, 1], [5, 6]])
        outputs = np.array([[5.0, 2], [6, 7], [4, 5], [8, 3]])
        criteria = ("cost", "delay"), ("quality", "capacity")
        return cls("dea-sample", ("A", "B", "C", "D"), *criteria, inputs, outputs)

    @property
    def front_units(self) -> tuple[str | None, ...]:
        return self.units

    @cached_property
    def region(self) -> WeightRegion:
        return WeightRegion(self)

    @property
    def weighable_criteria(self) -> tuple[str, ...]:
        return self.criteria

    def weighted(self, weights: Mapping[str, WeightRange]) -> Self:
        """A copy in which the range of each criterion's `weights` becomes its bounds."""
        document = self.to_document()
        for side in ("inputs", "outputs"):
            document[side] = {c: column for c, column in document[side].items() if c in weights}
            if not document[side]:
                raise InputError(f"{self.name}: screening drops all {side}. Lower the threshold.")
        bounds = {name: [each.least, each.greatest] for name, each in weights.items()}
        return self.from_document(document | {"weight_bounds": bounds})

    def evaluate(self, solution: Solution) -> Point:
        return evaluation.evaluate(self.region, solution)

    def check_feasible(self) -> None:
        feasibility.check_feasible(self.region)

    def ties(self, values: Floats) -> Floats:
        return _TIE * np.maximum(np.abs(values), _MIN_MAGNITUDES)

    def boxes(self) -> Sequence[WeightBox]:
        """A search space for each of `units`, which repairs every position to be feasible."""
        return self._boxes

    @cached_property
    def _boxes(self) -> tuple[WeightBox, ...]:
        return tuple(WeightBox(self.region, unit) for unit in range(len(self.units)))

    def repair(
        self, unit: str, weights: Mapping[str, float] | Sequence[float] | Floats
    ) -> Solution:
        """A feasible solution made from any weights. Feasible weights are not changed.

        Args:
            unit: The name of the unit.
            weights: A finite number for each criterion, by name or in the order of `criteria`.
        """
        given = [weights.get(c) for c in self.criteria] if isinstance(weights, Mapping) else weights
        try:
            position = np.array(given, dtype=np.float64)
        except (TypeError, ValueError):
            position = np.empty(0)
        if position.shape != (len(self.criteria),) or not np.isfinite(position).all():
            raise InputError(
                f"weights are {short_repr(weights)}: give a finite number for each of "
                f"{', '.join(self.criteria)}{', in that order' if given is weights else ''}."
            )
        return self._boxes[self.find_unit(unit)].solution(position)

    def random_solution(self, unit: str, rng: np.random.Generator) -> Solution:
        """A random feasible solution for the unit named `unit`, drawn with the generator `rng`."""
        box = self._boxes[self.find_unit(unit)]
        return box.solution(rng.uniform(box.lower, box.upper))

    def audit_proof(self, proof: Proof) -> str | None:
        if not (isinstance(proof, SurfaceProof) and set(proof.units) == set(self.units)):
            return "surfaces must list each of the instance's units, and no other"
        return None

    def describe(self, solution: Solution) -> str:
        return ", ".join(f"{name} {weight:.4g}" for name, weight in solution["weights"].items())

    def plan(self, point: Point) -> list[dict[str, Any]]:
        """One row per criterion of `point`. `contribution` is its term in `v·x` or in `u·y`."""
        unit = self.find_unit(point.unit)
        raw = np.append(self.raw_inputs[unit], self.raw_outputs[unit]).tolist()
        normalised = np.append(self.x[unit], self.y[unit]).tolist()
        return [
            {
                "unit": point.unit,
                "criterion": name,
                "kind": "input" if name in self.inputs else "output",
                "value": value,
                "weight": point.solution["weights"][name],
                "contribution": point.solution["weights"][name] * scaled / self.level,
            }
            for name, value, scaled in zip(self.criteria, raw, normalised, strict=True)
        ]

    def target(self, reference: Front, unit: str | None, best: Floats, span: Floats) -> Surface:
        """The surface through the unit's points: a convex combination of solutions is feasible."""
        points = [point for point in reference.points if point.unit == unit]
        return Surface((minimised(points, OBJECTIVES) - best) / span)

    def formulation(self, options: Mapping[str, str]) -> Any:
        """One unit's LP. The `options` are `unit` and `objective`."""
        from sourcebench.models.dea.formulation import textbook_model

        return textbook_model(self, options)

    def __repr__(self) -> str:
        sizes = f"{len(self.units)} units, {len(self.inputs)} inputs, {len(self.outputs)} outputs"
        return f"<DeaInstance {self.name!r}: {sizes}>"
