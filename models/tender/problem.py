"""The `tender` problem: it joins the data, the file format, the evaluator and the solvers."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np

from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.errors import RejectedError, listed, short_repr
from sourcebench.models.core.offers import price_of_fewer_suppliers
from sourcebench.models.core.point import Objective, Point, Solution
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.schema import FORMAT
from sourcebench.models.mip.backends import check_backend
from sourcebench.models.mip.process_pool import ProcessPool
from sourcebench.models.mip.resolution import Resolution
from sourcebench.models.mip.step_proof import StepProof
from sourcebench.models.numeric.arrays import Floats
from sourcebench.models.tender import conflicts, orders, schema, solvers
from sourcebench.models.tender.evaluation import Evaluator
from sourcebench.models.tender.instance import TenderData
from sourcebench.models.tender.scaling import TenderSteps, objective_steps, worst_values

_CHECK_SECONDS = 2.0
"""For the check before a run. What takes longer is found by the exact solver."""


@dataclass(frozen=True, eq=False, repr=False)
class TenderInstance(TenderData, Problem):
    """What to order from whom, under the commercial terms of a tender."""

    table_reader = "sourcebench.data.readers.tender"
    problem: ClassVar[str] = "tender"
    title: ClassVar[str] = "basnet with fixed costs, minimum orders, price breaks and other terms"
    exact_solvers = solvers.EXACT_SOLVERS
    heuristics = "sourcebench.heuristics.tender.solvers:SOLVERS"
    generator = "sourcebench.data.generators.tender:generate"
    encoding = "sourcebench.heuristics.tender.encoding:SupplierGenes"

    def __repr__(self) -> str:
        return f"<tender {self.name!r}: {len(self.suppliers)} suppliers, {len(self.items)} items>"

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        return cls(**schema.read_fields(document))

    def to_document(self) -> dict[str, Any]:
        return {"format": FORMAT, "problem": self.problem, **schema.write_fields(self)}

    @classmethod
    def sample(cls) -> Self:
        return cls.from_document(
            {
                "format": FORMAT,
                "problem": cls.problem,
                "name": "tender-sample",
                "items": ["Bolt", "Gasket", "Valve"],
                "suppliers": ["S1", "S2", "S3", "S4"],
                "demand": [100, 40, 10],
                "price": [[3, 2, 2.5, 1.5], [7, 8, 6, None], [20, 22, None, 18]],
                "capacity": [[120, 60, 50, 40], [40, 25, 30, None], [10, 10, None, 12]],
                "fixed_cost": [20, 10, 0, 5],
                "min_order": [None, [0, 0, 25, 0], [0, 0, 0, 11]],
                "price_breaks": [{"item": "Bolt", "supplier": "S1", "from": 110, "price": 2.2}],
            }
        )

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return tuple(Objective(name, "min") for name in self.objective_names)

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self)

    @cached_property
    def scaling(self) -> TenderSteps:
        """The objectives as integers, which the exact solvers work with."""
        return objective_steps(self, self.evaluator)

    def as_array(self, solution: Solution) -> Floats:
        """`quantities[item, supplier]` of a feasible `solution`. Raises `RejectedError`."""
        quantities = self.evaluator.read(solution)
        if (fault := self.evaluator.violation(quantities)) is not None:
            raise RejectedError(fault)
        return quantities

    def evaluate(self, solution: Solution) -> Point:
        quantities = self.as_array(solution)
        details = {"suppliers": self._suppliers_of(quantities), **self.solution(quantities)}
        return Point(self.evaluator.values(quantities), details)

    def _suppliers_of(self, quantities: Floats) -> list[str]:
        return [self.suppliers[index] for index in np.flatnonzero(quantities.any(axis=0))]

    def audit(self, point: Point) -> str | None:
        used = self._suppliers_of(self.evaluator.read(point.solution))
        if (stated := point.solution.get("suppliers", used)) != used:
            return f"its suppliers are {short_repr(stated)}, but its orders go to {listed(used)}"
        return None

    def ties(self, values: Floats) -> Floats:
        return self.scaling.continuous_ties(values) * self.scaling.continuous

    def worst_values(self) -> Floats:
        return worst_values(self)

    def check_feasible(self) -> None:
        if "_checked" not in vars(self):
            conflicts.check_feasible(self, _CHECK_SECONDS)
            vars(self)["_checked"] = True

    def recheck_feasible(self) -> None:
        """Under the 2-hour policy, in a process that Ctrl-C can end."""
        self.check_feasible()
        check = partial, conflicts.check_feasible, self, POLICY_SECONDS
        with closing(ProcessPool(1, *check)) as pool:
            pool.submit("__call__").result()

    def preferred_solver(self) -> str:
        return solvers.preferred_solver(self)

    def check_options(self, options: Mapping[str, Any]) -> None:
        check_backend(options.get("backend", "highs"), len(self.suppliers))
        if "resolution" in options:
            Resolution(options["resolution"], self.scaling)

    @classmethod
    def read_proof(cls, document: Mapping[str, Any]) -> Proof | None:
        if "relative_step" in document:
            return StepProof.from_document(document)
        return super().read_proof(document)

    def audit_proof(self, proof: Proof) -> str | None:
        if not isinstance(proof, StepProof):
            return "relative_step is missing, which the bounds of a tender front need"
        if not proof.has_same_scales(self.scaling):
            return "scales are not the origins, steps and resolutions that the instance gives"
        return None

    def describe(self, solution: Solution) -> str:
        return listed(self._suppliers_of(self.evaluator.read(solution)))

    def plan(self, point: Point) -> list[dict[str, Any]]:
        quantities = self.as_array(point.solution)
        return orders.plan_rows(self, quantities, self.evaluator.invoice(quantities))

    def cost_by_term(self, point: Point) -> dict[str, float]:
        quantities = self.as_array(point.solution)
        return orders.cost_by_term(self, quantities, self.evaluator.invoice(quantities))

    def columns(self, points: Sequence[Point]) -> dict[str, list[float | None]]:
        if (names := self.objective_names) not in (("cost", "suppliers"), ("suppliers", "cost")):
            return {}
        order = 1 if names[0] == "cost" else -1
        return price_of_fewer_suppliers([point.values[::order] for point in points])

    def formulation(self, options: Mapping[str, str]) -> Any:
        from sourcebench.models.tender.formulation import exported_model

        self.check_feasible()
        return exported_model(self, options)
