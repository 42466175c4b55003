"""The encoding of a `tender` solution for pymoo's algorithms."""

from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ux import UniformCrossover

from sourcebench.models.core.point import Solution
from sourcebench.models.core.search_space import Encoding
from sourcebench.models.numeric.arrays import Bools, Floats
from sourcebench.models.tender.construction import Constructor
from sourcebench.models.tender.problem import TenderInstance
from sourcebench.models.tender.rounding import rounded

_PENALTY = 1e200
_MIN_WEIGHT = 1e-6
_MAX_CAPACITY_PREMIUM = 0.3
_FALLBACK_SECONDS = 60.0


class SupplierGenes(Encoding):
    """A supplier is selected if its gene is at least a half. `Constructor` finds the orders.

    A supplier with a rebate or a total capacity has a second gene, which makes its prices count
    for less or for more. With several objectives of the quantities, further genes weigh them.
    """

    def __init__(self, instance: TenderInstance) -> None:
        self._instance, self._constructor = instance, Constructor(instance)
        self.objective_count, self._suppliers = len(instance.objectives), len(instance.suppliers)
        discount = np.zeros(self._suppliers)
        for supplier, _, rate in instance.rebates:
            discount[supplier] = min(max(discount[supplier], 2 * rate), 1.0)
        self._lowest = 1 - discount
        self._range = discount + _MAX_CAPACITY_PREMIUM * np.isfinite(instance.total_capacity)
        self._adjusted = np.flatnonzero(self._range)
        weights = self._constructor.weight_count
        count = self._suppliers + len(self._adjusted) + weights * (weights > 1)
        self.lower, self.upper = np.zeros(count), np.ones(count)

    def __deepcopy__(self, memo: dict[int, Any]) -> "SupplierGenes":
        return self

    def operators(self) -> dict[str, Any]:
        sampling, mutation = _EverySize(self._suppliers), _FlipOrRedraw(self._suppliers)
        return {"sampling": sampling, "crossover": UniformCrossover(), "mutation": mutation}

    def evaluate(self, positions: Floats) -> Floats:
        vectors = np.full((len(positions), self.objective_count), _PENALTY)
        for vector, position in zip(vectors, positions, strict=True):
            if (quantities := self._decode(position)) is not None:
                vector[:] = self._instance.evaluator.values(quantities)
        return vectors

    def feasible(self, vectors: Floats) -> Bools:
        return np.asarray(vectors[:, 0] < _PENALTY)

    def solution(self, position: Floats) -> Solution:
        quantities, demand = self._decode(position), self._instance.demand
        assert quantities is not None
        return self._instance.solution(rounded(quantities, demand))

    def _decode(self, position: Floats) -> Floats | None:
        ends = self._suppliers, self._suppliers + len(self._adjusted)
        selection, adjustments, weights = np.split(position.clip(0, 1), ends)
        factors = self._lowest.copy()
        factors[self._adjusted] += adjustments * self._range[self._adjusted]
        # No weight is 0, so that the orders are not weakly dominated.
        given = weights**3 + _MIN_WEIGHT if len(weights) else None
        quantities = self._constructor.build(selection >= 0.5, given, factors)
        return self._fallback if quantities is None else quantities

    @cached_property
    def _fallback(self) -> Floats | None:
        """Any solution of the MIP, for tight terms that the constructor cannot meet."""
        from sourcebench.models.tender.feasibility import some_solution

        return some_solution(self._instance, None, _FALLBACK_SECONDS)[0]


class _EverySize(Sampling):
    """Each member has its own share of selected suppliers, from none to all."""

    def __init__(self, suppliers: int) -> None:
        super().__init__()
        self._suppliers = suppliers

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: Any, **__: Any) -> Floats:
        genes: Floats = random_state.random((n_samples, problem.n_var))
        shares = np.linspace(1, 0, n_samples)[:, None]
        genes[:, : self._suppliers] = genes[:, : self._suppliers] < shares
        return genes


class _FlipOrRedraw(Mutation):
    """Changes each of n genes with probability 1/n."""

    def __init__(self, suppliers: int) -> None:
        super().__init__()
        self._suppliers = suppliers

    def _do(self, problem: Any, genes: Floats, *_: Any, random_state: Any, **__: Any) -> Floats:
        changed = random_state.random(genes.shape)
        changed[:, : self._suppliers] = genes[:, : self._suppliers] < 0.5
        mutates = random_state.random(genes.shape) < self.get_prob_var(problem)
        return np.where(mutates, changed, genes)
