"""Shows that an instance is infeasible or unbounded, and bounds each objective by an LP."""

import time
from contextlib import closing
from functools import partial

import numpy as np

from sourcebench.models.core.budget import POLICY_SECONDS
from sourcebench.models.core.errors import InfeasibleError, InputError
from sourcebench.models.milp.evaluation import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.milp.integer_scaling import IntegerScaling
from sourcebench.models.milp.row_scaling import scaled_model
from sourcebench.models.mip.activity import box_minima, term_ranges
from sourcebench.models.mip.highs_matrix import MatrixModel, minimise
from sourcebench.models.mip.lp_bounds import relaxed_minimum
from sourcebench.models.mip.process_pool import ProcessPool
from sourcebench.models.numeric.arrays import Floats, Ints

_LP_SHARE = 0.05


def no_solution(instance: MilpData, cause: str = "") -> InfeasibleError:
    cause = cause or "no values of the variables meet all constraints"
    return InfeasibleError(
        f"{instance.name} is infeasible: {cause}. Relax a constraint or a bound."
    )


def check_feasible(instance: MilpData, seconds: float) -> None:
    """Raises `InfeasibleError`, or `InputError` if it is unbounded, where `seconds` show that."""
    deadline, model = time.monotonic() + seconds, scaled_model(instance)
    check_bounds(instance, model)
    if minimise(np.zeros(len(model.lower)), model, seconds)[0] == "infeasible":
        raise no_solution(instance)
    for objective in np.flatnonzero(np.isinf(box_minima(instance.costs, model.lower, model.upper))):
        _relaxed_optimum(instance, model, int(objective), deadline)


def check_feasible_at_length(instance: MilpData) -> None:
    """`check_feasible` under the 2-hour policy, in a process that Ctrl-C can end."""
    with closing(ProcessPool(1, partial, check_feasible, instance, POLICY_SECONDS)) as pool:
        pool.submit("__call__").result()


def check_bounds(instance: MilpData, model: MatrixModel) -> None:
    """Raises `InfeasibleError` for a variable or a constraint that cannot be met by itself."""
    for j in np.flatnonzero(model.lower > model.upper)[:1]:
        kind, name = "whole number" if instance.integer[j] else "value", instance.variables[j]
        span = f"from {instance.lower[j]:.15g} to {instance.upper[j]:.15g}"
        raise no_solution(instance, f"the variable {name} has no {kind} {span}")
    matrix, lower, upper = instance.matrix, instance.row_lower, instance.row_upper
    rows, *ends = term_ranges(matrix, model.lower, model.upper)
    least = np.maximum(lower, np.bincount(rows, ends[0], len(lower)))
    most = np.minimum(upper, np.bincount(rows, ends[1], len(lower)))
    error = ABSOLUTE_TOLERANCE * np.abs(matrix.data)
    error += RELATIVE_TOLERANCE * np.where(np.isfinite(ends), np.abs(ends), 0).max(axis=0)
    for row in np.flatnonzero(least > most + np.bincount(rows, error, len(lower)))[:1]:
        raise no_solution(
            instance,
            f"the constraint {instance.constraints[row]} cannot be met, as it would have to be "
            f"at least {least[row]:.15g} and at most {most[row]:.15g}",
        )


def relaxed_ideal(instance: MilpData, scaling: IntegerScaling, seconds: float) -> Ints | None:
    """A lower bound on every vector, from the LP relaxations. None if they give none in time."""
    deadline, model = time.monotonic() + seconds, scaled_model(instance)
    check_bounds(instance, model)
    totals = box_minima(scaling.rows, model.lower, model.upper)
    for objective in range(len(totals)):
        # Where the variables' bounds give a bound, a slow LP must not take the time of the MIPs.
        soon = min(deadline, time.monotonic() + _LP_SHARE * seconds / len(totals))
        until = soon if np.isfinite(totals[objective]) else deadline
        if (x := _relaxed_optimum(instance, model, objective, until)) is not None:
            totals[objective] = max(totals[objective], relaxed_minimum(scaling.rows, x)[objective])
    return np.floor(scaling.steps(totals)).astype(np.int64) if np.isfinite(totals).all() else None


def _relaxed_optimum(
    instance: MilpData, model: MatrixModel, index: int, deadline: float
) -> Floats | None:
    costs, objective = instance.costs[index], instance.objectives[index]
    if (seconds := deadline - time.monotonic()) <= 0:
        return None
    if len(sizes := np.abs(costs[costs != 0])):
        costs = costs / max(sizes.min(), 1e-9 * sizes.max())
    ending, x = minimise(
        costs, model._replace(integer=None), seconds, dual_feasibility_tolerance=1e-9
    )
    if ending == "unbounded":
        # With rational data, a feasible MILP is unbounded if its relaxation is (Meyer 1974).
        way = "fall" if objective.sense == "min" else "rise"
        raise InputError(
            f"{instance.name}: the objective {objective.name} is unbounded: it can {way} without "
            "limit, so there is no front. Check its sense, or bound its variables."
        )
    return x if ending == "optimal" else None
