"""Solves one supplier limit by Benders decomposition, with the master problem in HiGHS.

The master problem has no order quantities, so its nodes are much cheaper than the full model's.
Its rows are hull cuts, which make its bound strong, and Benders cuts, which make it exact.
"""

import time
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcebench.models.basnet.exact.benders_cuts import FEASIBILITY_CUT, BendersCuts
from sourcebench.models.basnet.exact.limit_mip import (
    TOLERANCE,
    TUNED_OPTIONS,
    OnSet,
    Subproblem,
    run_mip,
)
from sourcebench.models.basnet.formulation import (
    OBJECTIVE_SIZE,
    restrict,
    selection_model,
    weighted_sum,
)
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.basnet.proof import cutoff_below
from sourcebench.models.basnet.scaling import MIN_COEFFICIENT
from sourcebench.models.mip.highs import HighsSolver
from sourcebench.models.numeric.arrays import Bools

_OPTIONS = TUNED_OPTIONS | {
    "presolve": "off",
    "mip_pscost_minreliable": 2,
    "mip_pool_soft_limit": 50,
    "mip_lp_age_limit": 1,
}
_MAX_ROUNDS = 4
_PATIENCE_PER_GAP, _MAX_PATIENCE = 120.0, 40.0


def solve_benders(
    instance: BasnetInstance, subproblem: Subproblem, on_set: OnSet
) -> tuple[float, Bools | None]:
    """A lower bound up to the cutoff, and the best set. The bound is its cost if it is optimal.

    If the master problem underestimates a set's cost, cuts are added and HiGHS runs again.
    """
    limit, seconds, start, states, _, hull_cuts, gap = subproblem
    # A wider gap means a longer solve, which a missed set would waste.
    patience = min(1 + _PATIENCE_PER_GAP * gap, _MAX_PATIENCE)
    deadline, bound = time.monotonic() + seconds, -np.inf
    cuts = BendersCuts(instance.evaluator, limit, on_set)
    evaluated: list[Bools] = []
    incumbents: list[Bools] = []
    if start is not None:
        cuts.cut_off(start)
    cuts.add_hull_cuts(hull_cuts)
    for _ in range(_MAX_ROUNDS):
        for selected in incumbents:
            cuts.cut_off(selected)
        if cuts.best_surcharge > 0 and not cuts.search((deadline - time.monotonic()) / 4, patience):
            break
        if cuts.best_surcharge <= 0:
            return cuts.best_cost, cuts.best
        evaluated += incumbents if cuts.best is None else [*incumbents, cuts.best]
        model = _master_model(instance, cuts, evaluated)
        model.limit.set_value(limit)
        restrict(model, states, cuts.best)
        solver, incumbents = HighsSolver(model, _OPTIONS), []
        outcome, _ = run_mip(solver, deadline - time.monotonic(), incumbents.append, cuts.best)
        if outcome.ending == "infeasible" and cuts.best is not None:
            break  # a numerical error, since the best set is feasible
        value = instance.evaluator.min_cost + model.cost_unit * (outcome.bound - TOLERANCE)
        is_optimal = value >= cutoff_below(cuts.best_cost, instance.base_cost)
        bound = cuts.best_cost if is_optimal else max(bound, value)
        if bound >= cuts.best_cost or outcome.ending == "stopped":
            break
    for selected in incumbents:
        cuts.cut_off(selected)
    return min(bound, cuts.best_cost), cuts.best


def _master_model(instance: BasnetInstance, cuts: BendersCuts, evaluated: list[Bools]) -> Any:
    """Minimises the items' surcharges, subject to the cuts. It is valid below the best cost.

    No subset of an `evaluated` set is cheaper than the best set. An extra row puts those subsets
    clearly above the best cost, so that the proof does not depend on the last digits of a cut.
    """
    model, has_best = selection_model(instance), cuts.best is not None
    highest = instance.highest_cost - instance.base_cost or 1.0
    unit = (cuts.best_surcharge if has_best else highest) / OBJECTIVE_SIZE
    model.surcharge = pyo.Var(range(len(instance.evaluator.offers)), bounds=(0, None))
    total = pyo.quicksum(model.surcharge.values())
    for item, rhs, gains in zip(cuts.items.tolist(), cuts.rhs.tolist(), cuts.gains, strict=True):
        scale, own = (1.0, 0) if item == FEASIBILITY_CUT else (unit, model.surcharge[item])
        weights = np.maximum(gains[gains != 0] / scale, MIN_COEFFICIENT)
        y = [model.y[j] for j in np.flatnonzero(gains).tolist()]
        model.cuts.add(own + weighted_sum(weights, y) >= rhs / scale)
    for selected in evaluated:
        added = weighted_sum(1.0 * ~selected, list(model.y.values()))
        model.cuts.add(total >= 1.00001 * OBJECTIVE_SIZE * (1 - added) if has_best else added >= 1)
    model.cost, model.cost_unit = pyo.Objective(expr=total), unit
    return model
