"""One supplier limit solved by HiGHS, with the answer checked by the evaluator."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sourcebench.models.arrays import Bools, Floats
from sourcebench.models.basnet.formulation import OBJECTIVE_SIZE, set_cost_unit
from sourcebench.models.basnet.instance import BasnetInstance
from sourcebench.models.basnet.proof import precision
from sourcebench.models.basnet.scaling import extra_costs
from sourcebench.models.highs import HighsSolver

_TOLERANCE = 2e-6
"""HiGHS ignores a gain of 1e-6 in its objective, so this much is taken off its bound."""
_OBJECTIVE_RANGE = OBJECTIVE_SIZE / 4, OBJECTIVE_SIZE * 100
_MOST_ROUNDS = 300


class LimitMip:
    """A model of `formulation`, loaded once and solved at any limit."""

    def __init__(
        self, instance: BasnetInstance, model: Any, options: Mapping[str, Any] | None = None
    ) -> None:
        self._instance, self.model = instance, model
        self._floor = instance.pricer.cost(np.ones(len(instance.suppliers), dtype=np.bool_))
        # The scale follows what good sets cost, which a few prohibitive prices do not change.
        extra = extra_costs(instance)
        typical = float(np.median(extra[extra > 0])) if extra.any() else 1.0
        set_cost_unit(model, max(self._floor - instance.base_cost, typical) / OBJECTIVE_SIZE)
        # Presolve can return a wrong optimum when coefficients are near its tolerances.
        careful = {} if instance.is_well_scaled else {"presolve": "off"}
        self.solver = HighsSolver(model, {**(options or {}), **careful})
        self._choices = self.solver.columns(list(model.y.values()))
        self._given_up: set[int] = set()

    def solve(
        self,
        limit: int,
        seconds: float,
        found: Callable[[Bools], object],
        start: Bools | None = None,
    ) -> float:
        """Hands each incumbent to `found`, and returns a lower bound on the cost at `limit`.

        HiGHS may buy a little from a supplier whose binary is only nearly 0, or miss a row by a
        little, and so value a set below its true cost. Such a set is priced, cut off, and the
        limit solved again.
        """
        deadline = time.monotonic() + seconds
        instance, model, base = self._instance, self.model, self._instance.base_cost
        if limit in self._given_up:
            return -np.inf
        model.limit.set_value(limit)
        best = np.inf if start is None else instance.pricer.cost(start)
        bound, cuts = -np.inf, []
        options: dict[str, Any] = {}

        def hear(columns: Floats) -> None:
            found(columns[self._choices] > 0.5)

        self._rescale(best)
        for _ in range(_MOST_ROUNDS):
            hint = None if start is None else (self._choices, start.astype(np.float64))
            outcome = self.solver.solve(
                deadline - time.monotonic(), start=hint, options=options, on_incumbent=hear
            )
            claimed = base + model.cost_unit * (outcome.bound - _TOLERANCE)
            # The cost of a set that the model still allows, which no true bound exceeds.
            allowed = np.inf if start is None else instance.pricer.cost(start)
            if outcome.objective is not None:
                selected = self.solver.values(self._choices) > 0.5
                found(selected)
                allowed = min(allowed, instance.pricer.cost(selected))
            best = min(best, allowed)
            if self._rescale(best) and outcome.ending == "optimal":
                continue
            if claimed > allowed + precision(allowed, base):
                if options:
                    break
                options = {"presolve": "off"}
                continue
            bound = max(bound, claimed)
            if best < np.inf and best - precision(best, base) <= max(bound, self._floor):
                bound = best
            if outcome.ending != "optimal" or bound >= best:
                break
            # No subset of it is cheaper, so some other supplier must be in.
            others = [model.y[index] for index in np.flatnonzero(~selected).tolist()]
            cuts.append(model.cuts.add(pyo.quicksum(others) >= 1))
            self.solver.add_constraints(cuts[-1:])
            start = None
        else:
            self._given_up.add(limit)
        self.solver.remove_constraints(cuts)
        model.cuts.clear()
        return float(min(bound, best))

    def _rescale(self, cost: float) -> bool:
        """Scales the objective anew if `cost` is too small or too large in it, and says if so."""
        extra = cost - self._instance.base_cost
        least, most = _OBJECTIVE_RANGE
        if not self._floor < cost < np.inf or least <= extra / self.model.cost_unit <= most:
            return False
        set_cost_unit(self.model, extra / OBJECTIVE_SIZE / 4)
        self.solver.set_objective(self.model.cost)
        return True
