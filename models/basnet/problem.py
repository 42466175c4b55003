"""The `basnet` problem: it joins the data, the file format, the evaluator and the solvers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from sourcebench.models.basnet import indicators, orders, scaling, solvers
from sourcebench.models.basnet.instance import BasnetData
from sourcebench.models.basnet.proof import LimitProof
from sourcebench.models.core.errors import InfeasibleError, RejectedError, listed
from sourcebench.models.core.front import Front
from sourcebench.models.core.offer_schema import OfferSchema, read_offers, write_offers
from sourcebench.models.core.offers import price_of_fewer_suppliers
from sourcebench.models.core.point import Objective, Point, Solution
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.proof import Proof
from sourcebench.models.core.schema import FORMAT, parse
from sourcebench.models.core.solver import SolverSpec
from sourcebench.models.numeric.arrays import Floats

if TYPE_CHECKING:
    from sourcebench.models.basnet.evaluation import Evaluator


@dataclass(frozen=True, eq=False, repr=False)
class BasnetInstance(BasnetData, Problem):
    """Which suppliers to use and what to order, at the lowest cost with the fewest suppliers."""

    problem: ClassVar[str] = "basnet"
    title: ClassVar[str] = "Cost against number of suppliers (Basnet & Weintraub 2009)"
    exact_solvers: ClassVar[tuple[SolverSpec, ...]] = solvers.SOLVERS
    heuristics = "sourcebench.heuristics.basnet.solvers:SOLVERS"
    generator = "sourcebench.data.generators.basnet:generate"
    table_reader = "sourcebench.data.readers.basnet"
    encoding = "sourcebench.heuristics.basnet.encoding:SupplierBits"
    own_indicators = indicators.INDICATORS

    def __repr__(self) -> str:
        return f"<basnet {self.name!r}: {len(self.suppliers)} suppliers, {len(self.items)} items>"

    @classmethod
    def from_document(cls, content: Mapping[str, Any]) -> Self:
        return cls(**read_offers(parse(OfferSchema, content)))

    def to_document(self) -> dict[str, Any]:
        return {"format": FORMAT, "problem": self.problem, **write_offers(self)}

    @classmethod
    def sample(cls) -> Self:
        return cls.from_document(
            {
                "format": 1,
                "problem": cls.problem,
                "name": "basnet-sample",
                "items": ["Bolt", "Gasket", "Valve"],
                "suppliers": ["S1", "S2", "S3", "S4"],
                "demand": [100, 40, 10],
                "price": [[3, 2, 2.5, 1.5], [7, 8, 6, None], [20, 22, None, 18]],
                "capacity": [[80, 60, 50, 40], [40, 25, 30, None], [10, 10, None, 6]],
                "defect_rate": [[0.01, 0.05, 0.02, 0.04], [0.02, 0.01, 0.04, None], [0.02] * 4],
                "max_defect_rate": [0.03, 0.03, 0.03],
            }
        )

    @classmethod
    def read_proof(cls, content: Mapping[str, Any]) -> LimitProof | None:
        return LimitProof.from_document(content) if "limits" in content else None

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return Objective("cost", "min"), Objective("suppliers", "min")

    @cached_property
    def is_well_scaled(self) -> bool:
        return scaling.is_well_scaled(self)

    @cached_property
    def evaluator(self) -> "Evaluator":
        """Computes the cost of a set of suppliers. The first use loads numba."""
        from sourcebench.models.basnet.evaluation import Evaluator

        return Evaluator(self)

    @property
    def pricer(self) -> "Evaluator":
        """An alias of `evaluator`."""
        return self.evaluator

    def evaluate(self, solution: Solution) -> Point:
        selected = self.selection(solution)
        shares = self.evaluator.shares(selected)
        if shares is None:
            item = next(self.evaluator.unmet_items(selected))
            raise RejectedError(f"its suppliers cannot supply {item}")
        cost, rows = orders.from_shares(self, shares)
        return Point((cost, int(selected.sum())), {**self.solution(selected), "orders": rows})

    def check_feasible(self) -> None:
        if self.evaluator.min_cost == np.inf:
            items = self.evaluator.unmet_items(np.ones(len(self.suppliers), dtype=np.bool_))
            raise InfeasibleError(
                f"{self.name} is infeasible: even all suppliers together cannot supply "
                f"{', '.join(items)}. Add offers, lower the demand or relax the limits."
            )

    def preferred_solver(self) -> str:
        return solvers.preferred_solver(self)

    def doubts_unscaled_proof(self, solver: str) -> bool:
        needs_no_scaling = self.is_well_scaled and scaling.has_moderate_units(self)
        return solver == "highs-plain" and not needs_no_scaling

    def worst_values(self) -> Floats:
        return np.array([self.highest_cost, len(self.suppliers)])

    def check_options(self, options: Mapping[str, Any]) -> None:
        solvers.check_options(self, options)

    def bare(self, solution: Solution) -> Solution:
        return {"suppliers": solution["suppliers"]}

    def audit(self, point: Point) -> str | None:
        return orders.find_violation(self, point)

    def audit_proof(self, proof: Proof) -> str | None:
        count = len(proof.bounds) if isinstance(proof, LimitProof) else 0
        if count != len(self.suppliers):
            return f"limits has {count} entries, but there are {len(self.suppliers)} suppliers"
        return None

    def niche(self, point: Point) -> int:
        # The paper counts and compares solutions at every supplier count, dominated or not.
        return int(point.values[1])

    def describe(self, solution: Solution) -> str:
        return listed(solution["suppliers"])

    def plan(self, point: Point) -> list[dict[str, Any]]:
        rows = self.evaluate(point.solution).solution["orders"]
        for row in rows:
            offer = self.item_index[row["item"]], self.supplier_index[row["supplier"]]
            row["price"] = float(self.price[offer])
            row["cost"] = row["price"] * row["quantity"]
        return rows

    def columns(self, points: Sequence[Point]) -> dict[str, list[float | None]]:
        return price_of_fewer_suppliers([point.values for point in points])

    def indicators(self, front: Front, reference: Front) -> dict[str, float | None]:
        return indicators.scores(front, reference, len(self.suppliers))

    def gap_profile(self, front: Front, reference: Front) -> list[dict[str, float | None]]:
        return indicators.gap_profile(front, reference, len(self.suppliers))

    def formulation(self, options: Mapping[str, str]) -> Any:
        from sourcebench.models.basnet.formulation import exported_model

        return exported_model(self, options)
