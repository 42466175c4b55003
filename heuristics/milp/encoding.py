"""The encoding of a `milp` solution for pymoo's algorithms: one gene per integer variable."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ux import UniformCrossover

from sourcebench.heuristics.milp.repair import repair
from sourcebench.models.core.errors import RejectedError
from sourcebench.models.core.point import Solution, signs
from sourcebench.models.core.search_space import Encoding
from sourcebench.models.milp.integer_part import integer_part
from sourcebench.models.milp.problem import MilpInstance
from sourcebench.models.milp.row_scaling import scaled_model
from sourcebench.models.mip.activity import implied_bounds
from sourcebench.models.numeric.arrays import Bools, Floats

_PENALTY = 1e40
_WEIGHT_LEVELS = 100
_UNBOUNDED_RANGE = 1_000
"""How many values are searched of a variable that has no bound."""
_MAX_REPAIR_STEPS = 10_000


class IntegerGenes(Encoding):
    """A gene, rounded down, is a variable's value. Violated constraints are repaired greedily.

    An LP chooses the continuous variables. If those are in several objectives, further genes give
    the objectives' weights in that LP. What stays infeasible is ranked last, by its violation.
    """

    def __init__(self, instance: MilpInstance) -> None:
        self._instance, self.objective_count = instance, len(instance.objectives)
        model = scaled_model(instance)
        lower, upper = implied_bounds(model)
        lower = np.where(
            np.isinf(lower) & instance.integer, np.minimum(upper, 0) - _UNBOUNDED_RANGE, lower
        )
        upper = np.where(
            np.isinf(upper) & instance.integer, np.maximum(lower, 0) + _UNBOUNDED_RANGE, upper
        )
        self._part = integer_part(model._replace(lower=lower, upper=np.maximum(lower, upper)))
        self._count = count = len(self._part.lower)
        self._signs = signs(instance.objectives)
        costs = instance.costs
        self._costs = (costs / np.abs(costs).sum(axis=1, keepdims=True).clip(1e-99))[
            :, instance.integer
        ]
        weighted = count == 0 or costs[:, ~instance.integer].any(axis=1).sum() > 1
        levels = np.full(self.objective_count * weighted, _WEIGHT_LEVELS)
        self.lower, self.upper = (
            np.r_[self._part.lower, 0 * levels],
            np.r_[self._part.upper, levels] + 1,
        )
        self._decoded: dict[bytes, Floats] = {}

    def __deepcopy__(self, memo: dict[int, Any]) -> "IntegerGenes":
        return self

    def operators(self) -> dict[str, Any]:
        sampling, mutation = _SparseSampling(self), _StepMutation(self)
        return {"sampling": sampling, "crossover": UniformCrossover(), "mutation": mutation}

    def evaluate(self, positions: Floats) -> Floats:
        self._decoded.clear()
        vectors = np.empty((len(positions), self.objective_count))
        for vector, position in zip(vectors, positions, strict=True):
            x, violation = self._decode(position)
            if x is None:
                vector[:] = _PENALTY * (1 + violation)
            else:
                vector[:] = self._signs * self._instance.evaluator.values(x)
                self._decoded[bytes(position)] = x
        return vectors

    def feasible(self, vectors: Floats) -> Bools:
        return np.asarray(vectors[:, 0] < _PENALTY)

    def solution(self, position: Floats) -> Solution:
        if (x := self._decoded.get(bytes(position))) is None:
            x, _ = self._decode(position)
        assert x is not None
        return self._instance.solution(x)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return np.floor(rng.uniform(self.lower, self.upper, (count, len(self.lower))))

    def repaired(self, genes: Floats, rng: np.random.Generator) -> Floats:
        """Each row is repaired with its own random weights of the objectives."""
        genes = self._whole(genes)
        costs = rng.dirichlet(np.ones(self.objective_count), len(genes)) @ self._costs
        firsts = rng.integers(max(1, len(self._part.row_lower)), size=len(genes))
        for row, cost, first in zip(genes, costs, firsts.tolist(), strict=True):
            self._repair(row, cost, first)
        return genes

    def _whole(self, positions: Floats) -> Floats:
        return np.clip(np.floor(positions), self.lower, self.upper - 1, order="C")

    def _repair(self, genes: Floats, costs: Floats, first: int) -> float:
        steps = min(20 + 2 * self._count, _MAX_REPAIR_STEPS)
        return repair(self._part, genes[: self._count], costs, first, steps)

    def _decode(self, position: Floats) -> tuple[Floats | None, float]:
        """The feasible solution, or None and the violation."""
        instance, genes = self._instance, self._whole(position)
        if violation := self._repair(genes, self._costs.sum(axis=0), 0):
            return None, violation
        x = np.zeros(len(instance.variables))
        x[instance.integer] = genes[: self._count]
        try:
            if instance.integer.all():
                return instance.evaluator.checked(x), 0.0
            # No weight is 0, so that the LP's solution is not weakly dominated.
            shares = genes[self._count :] + 0.01 if len(genes) > self._count else 1.0
            return instance.completed(x, shares * instance.completion.equal_weights), 0.0
        except RejectedError:
            return None, 0.0


class _SparseSampling(Sampling):
    """Each member has its own share of genes that are 0, since models differ in how many are."""

    def __init__(self, genes: IntegerGenes) -> None:
        super().__init__()
        self._genes = genes

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: Any, **__: Any) -> Floats:
        genes = self._genes.draw(n_samples, random_state)
        shares = random_state.uniform(-1, 1, (n_samples, 1))
        genes = np.where(random_state.random(genes.shape) < shares, 0.0, genes)
        genes = np.where(random_state.random(genes.shape) < -shares, self._genes.upper, genes)
        return self._genes.repaired(genes, random_state)


class _StepMutation(Mutation):
    """Moves each of n genes with probability 1/n, by a step whose logarithm is uniform."""

    def __init__(self, genes: IntegerGenes) -> None:
        super().__init__()
        self._genes = genes

    def _do(self, problem: Any, genes: Floats, *_: Any, random_state: Any, **__: Any) -> Floats:
        lower, upper = self._genes.lower, self._genes.upper
        changed = random_state.random(genes.shape) < self.get_prob_var(problem)
        steps = np.floor((upper - lower) ** random_state.random(genes.shape))
        rises = (genes <= lower) | ((genes < upper - 1) & (random_state.random(genes.shape) < 0.5))
        return self._genes.repaired(genes + changed * np.where(rises, steps, -steps), random_state)
