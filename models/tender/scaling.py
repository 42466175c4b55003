"""The objectives in steps, and bounds on their values, for the exact search and its proofs."""

import math
from dataclasses import dataclass

import numpy as np

from sourcebench.models.mip.steps import SLACK, ObjectiveSteps
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.tender.evaluation import Evaluator
from sourcebench.models.tender.instance import RATE_KEYS, TenderData

_FIRST_STEP = 1e-10
"""Relative to an objective's offset, and rounded down to a power of two."""
_MAX_TERM_RATIO = 1e4


@dataclass(frozen=True, eq=False)
class TenderSteps(ObjectiveSteps):
    """The offset is the value of buying each demand at its lowest price or rate.

    So the tolerance of a proof applies to what an award can change.
    """

    evaluator: Evaluator

    def totals_of(self, solutions: Floats) -> Floats:
        values = [self.evaluator.values(q) for q in solutions.reshape(-1, *solutions.shape[-2:])]
        return (np.reshape(values, (*solutions.shape[:-2], -1)) - self.offset) / self.step


def objective_steps(instance: TenderData, evaluator: Evaluator) -> TenderSteps:
    names = instance.objective_names
    offset = np.array([math.fsum(row) for row in instance.lowest_units * instance.demand])
    step = np.array([_step(instance, *each) for each in zip(names, offset, strict=True)])
    slack = np.array([0 if name == "suppliers" else SLACK for name in names])
    return TenderSteps(np.ones(len(names)), offset, step, slack, evaluator)


def _step(instance: TenderData, name: str, offset: float) -> float:
    if name == "suppliers":
        return 1.0
    units = getattr(instance, RATE_KEYS.get(name, "price"))
    terms = [(units * instance.demand[:, None])[instance.usable & ~instance.excluded]]
    if name == "cost":
        terms.append(instance.fixed_cost)
        breaks = instance.price_breaks
        terms.append(np.array([each.price * instance.demand[each.item] for each in breaks]))
    size = max(offset, np.concatenate(terms).max(initial=0.0) / _MAX_TERM_RATIO) or 1.0
    return math.ldexp(0.5, math.frexp(max(_FIRST_STEP * size, 1e-250))[1])


def ideal(instance: TenderData, steps: TenderSteps) -> Ints:
    """A lower bound on every solution's vector."""
    best_rate = max((each.rate for each in instance.rebates), default=0.0)
    totals = {"suppliers": max(1, instance.required.sum()), "defects": 0, "late": 0}
    names = zip(instance.objective_names, steps.offset / steps.step, strict=True)
    least = [totals.get(name, -best_rate * offset) for name, offset in names]
    return np.floor(steps.steps(np.array(least, dtype=np.float64))).astype(np.int64)


def worst_values(instance: TenderData) -> Floats:
    """An upper bound on the values of every non-dominated point.

    Such a point has a solution in which no order is needless. So an item's surplus is less than
    one threshold of an offer, apart from what a required supplier or a rebate calls for.
    """
    dearest, cheapest = instance.price.copy(), np.where(instance.price > 0, instance.price, np.inf)
    starts = np.maximum(instance.min_order, instance.token_order * instance.required)
    for item, supplier, start, price in instance.price_breaks:
        at = item, supplier
        dearest[at], cheapest[at] = max(dearest[at], price), min(cheapest[at], price or np.inf)
        starts[at] = max(starts[at], start)
    starts, spends = starts * instance.usable, np.zeros(len(instance.suppliers))
    for supplier, start, _ in instance.rebates:
        spends[supplier] = start

    def worst(name: str) -> float:
        if name == "suppliers":
            return len(instance.suppliers)
        units = dearest if name == "cost" else getattr(instance, RATE_KEYS[name])
        units = np.where(instance.usable, units, 0.0)
        total = (instance.demand + starts.max(axis=1)) @ units.max(axis=1)
        one_order = (starts * units).max(axis=0)
        total += one_order @ instance.required
        if name == "cost":  # surplus for a rebate is bought only if that lowers the cost
            return float(total + instance.fixed_cost.sum())
        return float(total + one_order @ (spends > 0) + (units / cheapest).max(axis=0) @ spends)

    return np.array(list(map(worst, instance.objective_names)), dtype=np.float64)
