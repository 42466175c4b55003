"""Turns a MIP solver's answer into a checked solution, or finds what must change in it."""

import numpy as np

from sourcebench.models.core.errors import RejectedError
from sourcebench.models.milp.problem import MilpInstance
from sourcebench.models.mip.region_program import Checked, Moves, TooManyStepsError
from sourcebench.models.numeric.arrays import Bools, Floats

_MAX_STEPS = 4e14
_MIN_SECONDS = 1.0
"""For the LP, so that the incumbent of a solve that timed out is still completed."""


def checked_solution(
    instance: MilpInstance, raw: Floats, goal: int | None, limits: Floats, seconds: float
) -> Checked:
    """Rounds the integer variables, and chooses the continuous ones again by an LP.

    That minimises `goal`, or with None all objectives. `limits` bound `scaling.rows @ x`.
    """
    scaling, integer = instance.scaling, instance.integer
    x, ending = np.where(integer, np.rint(raw), raw), "optimal"
    if not integer.all():
        weights = instance.completion.equal_weights
        if goal is not None and scaling.continuous[goal]:
            weights = np.eye(len(weights))[goal]
        values = np.where(scaling.continuous, scaling.offset + scaling.step * limits, np.inf)
        ending, best = instance.completion.solve(x, weights, values, max(seconds, _MIN_SECONDS))
        x = x if best is None else best
    # Once the LP has been solved, these integer values have nothing more to offer.
    any_move = (integer, integer) if ending in ("optimal", "infeasible") else None
    if_invalid = any_move if ending == "infeasible" else None
    try:
        x = instance.evaluator.checked(x)
    except RejectedError:
        violations = instance.evaluator.violations(x)
        rows = (
            violations[i] * instance.matrix[[i]].toarray()[0] for i in np.flatnonzero(violations)
        )
        return Checked(
            x, False, next(filter(None, (_lowering(r, integer) for r in rows)), if_invalid)
        )
    for objective in np.flatnonzero(scaling.vectors(x) > scaling.steps(limits) + scaling.slack):
        return Checked(x, False, _lowering(scaling.rows[objective], integer) or if_invalid)
    _check_countable(instance, x)
    return Checked(
        x, True, None if goal is None else _lowering(scaling.rows[goal], integer) or any_move
    )


def _lowering(row: Floats, integer: Bools) -> Moves | None:
    """The moves that lower `row @ x`, if it has only integer variables."""
    return None if row[~integer].any() else (row > 0, row < 0)


def _check_countable(instance: MilpInstance, x: Floats) -> None:
    scaling, sizes = instance.scaling, np.abs(instance.scaling.rows) @ np.abs(x)
    for index in np.flatnonzero(~scaling.continuous & (sizes > _MAX_STEPS))[:1]:
        raise TooManyStepsError(
            f"the objective {instance.objectives[index].name} reaches {sizes[index]:.3g} steps of "
            f"{scaling.step[index]:g}, but only {_MAX_STEPS:g} can be counted exactly. Round its "
            "coefficients to fewer digits."
        )
