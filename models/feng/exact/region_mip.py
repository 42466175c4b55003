"""Solves the ε-constraint MIP of one search region and checks the result exactly."""

import math
import time

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from sourcebench.models.feng.formulation import Formulation
from sourcebench.models.feng.integer_scaling import IntegerScaling
from sourcebench.models.feng.problem import FengInstance
from sourcebench.models.mip.backends import open_solver
from sourcebench.models.mip.highs_run import BRANCHING_ONLY
from sourcebench.models.mip.program import row_tolerance
from sourcebench.models.mip.search_regions import RegionResult
from sourcebench.models.numeric.arrays import Bools, Ints

_LARGEST_COEFFICIENT = 1e4
_GAP_STEPS = 0.25


def main_objective(scaling: IntegerScaling) -> int:
    """The objective to minimise. A pairwise one is preferred, because it is slow as a constraint.

    Next comes the one with the fewest steps, whose bound HiGHS's tolerances affect least.
    """
    varying = [each for each in range(len(scaling.top)) if scaling.top[each] > 1] or [0]
    return min(scaling.pairwise.tolist() or varying, key=lambda each: scaling.top[each])


class RegionMip:
    """Minimises one objective within a region's bounds on the others.

    To allow for its tolerances, the solver gets wider bounds, and its lower bound is reduced.
    Each solution is checked in integers and cut off if it fails, so any size of step is safe.
    """

    def __init__(self, instance: FengInstance, tuned: bool, backend: str = "highs") -> None:
        self._instance, self._tuned = instance, tuned
        self._scaling = scaling = instance.scaling
        self._goal = main_objective(scaling)
        built = Formulation(instance, tight=tuned, products=len(scaling.pairwise) > 0)
        self._model = model = built.model
        self._supplier, self._service = np.array(built.bids).T
        self._choices = [model.x[bid] for bid in built.bids]
        self._linear = scaling.linear[self._service, self._supplier]
        self._allowed = np.ones(len(self._choices), dtype=np.bool_)

        objectives = range(len(scaling.top))
        self._scale, self._shift = np.ones(len(objectives)), np.zeros(len(objectives))
        model.bound = pyo.Param(objectives, mutable=True, initialize=0.0)
        model.region, model.cuts = pyo.ConstraintList(), pyo.ConstraintList()
        tables = dict(zip(scaling.pairwise.tolist(), scaling.pairs, strict=True))
        for objective in objectives:
            linear, pairs = scaling.linear[..., objective].T, tables.get(objective)
            largest = max(1, linear.max(), 0 if pairs is None else pairs.max())
            self._scale[objective] = scale = min(1.0, _LARGEST_COEFFICIENT / largest)
            if pairs is not None and not tuned and scaling.sign[objective] < 0:
                # As in the paper, products are maximised, so their upper bounds are binding.
                self._shift[objective] = pairs.max() * math.comb(len(instance.services), 2)
                pairs = pairs - pairs.max()
            scaled = scale * linear.astype(np.float64)
            total = built.expression(scaled, None if pairs is None else scale * pairs)
            if objective == self._goal:
                model.objective = pyo.Objective(expr=total)
            else:
                model.region.add(total <= model.bound[objective])
        self._gap = _GAP_STEPS if tuned else 0.0
        options = {
            **BRANCHING_ONLY,
            "presolve": "off",
            "mip_abs_gap": self._gap * self._scale[self._goal],
        }
        self._options = options if tuned and backend == "highs" else {}
        self._solver = open_solver(model, backend)
        self._columns = self._solver.columns(self._choices)

    def solve(self, region: Ints, known: Ints | None, seconds: float) -> RegionResult:
        """The best assignment in the bounds, and the empty box below it. `known` is a MIP start."""
        deadline, scaling, goal = time.monotonic() + seconds, self._scaling, self._goal
        region = np.where(np.arange(len(region)) == goal, scaling.top, region)
        for objective, bound in enumerate(region.tolist()):
            wider = bound - 1 + max(0.5, self._tolerance(objective, bound)) - self._shift[objective]
            self._model.bound[objective] = float(wider * self._scale[objective])
        best, lower_bound, found, start = int(scaling.top[goal]), 0, [], None
        if known is not None and self._tuned:
            best, found = int(scaling.vectors(known[None])[0, goal]), [known]
            start = self._columns, (known[self._service] == self._supplier).astype(np.float64)
        if self._tuned:
            # No term is negative, so a bid that alone exceeds a bound or the incumbent is excluded.
            self._set_allowed((self._linear < region).all(axis=1) & (self._linear[:, goal] <= best))

        while lower_bound < best:
            result = self._solver.solve(
                deadline - time.monotonic(), start=start, options=self._options
            )
            if result.ending == "infeasible" and start is not None:
                break  # the start is feasible, so this is a solver error and proves nothing
            lower_bound, start = max(lower_bound, self._safe_bound(result.bound)), None
            if result.objective is None:
                break
            chosen = self._solver.values(self._columns) > 0.5
            winners = self._supplier[chosen]
            if not len(set(winners)) == len(winners) == len(self._instance.services):
                return self._finish(found, region, 0)
            vector = scaling.vectors(winners[None])[0]
            unacceptable = chosen & ~self._instance.acceptable[self._supplier, self._service]
            violated = np.flatnonzero(vector >= region)
            if not unacceptable.any() and len(violated) == 0 and vector[goal] < best:
                best, found = int(vector[goal]), [winners]
            if result.ending != "optimal" or lower_bound >= best:
                break
            if unacceptable.any():
                self._cut(unacceptable, 0)
            else:
                self._cut_no_better(chosen, violated[0] if len(violated) else goal)
        return self._finish(found, region, min(lower_bound, best))

    def _finish(self, found: list[Ints], region: Ints, lower_bound: int) -> RegionResult:
        if len(self._model.cuts):
            self._solver.remove_constraints(list(self._model.cuts.values()))
            self._model.cuts.clear()
        region[self._goal] = lower_bound
        return RegionResult(found, [region])

    def _tolerance(self, objective: int, steps: float) -> float:
        size = abs(steps) + self._shift[objective]
        return float(row_tolerance(self._scale[objective] * size) / self._scale[objective])

    def _safe_bound(self, bound: float) -> int:
        """The fewest steps that an assignment can have, given the solver's bound."""
        if math.isinf(bound):
            return int(self._scaling.top[self._goal]) if bound > 0 else 0
        steps = bound / self._scale[self._goal] + self._shift[self._goal]
        return math.ceil(steps - self._gap - self._tolerance(self._goal, steps))

    def _set_allowed(self, allowed: Bools) -> None:
        changed = np.flatnonzero(allowed != self._allowed)
        for bid in changed:
            self._choices[bid].setub(int(allowed[bid]))
        if len(changed):
            self._solver.update_variables([self._choices[bid] for bid in changed])
        self._allowed = allowed

    def _cut_no_better(self, chosen: Bools, objective: int) -> None:
        """Cuts off an assignment, and with it others that cannot be better in `objective`."""
        if objective in self._scaling.pairwise:
            no_better = np.isin(self._supplier, self._supplier[chosen])
        else:
            values = self._linear[:, objective]
            no_better = values >= values[chosen][self._service]
        self._cut(no_better, len(self._instance.services) - 1)

    def _cut(self, bids: Bools, limit: int) -> None:
        total = LinearExpression([self._choices[bid] for bid in np.flatnonzero(bids)])
        self._solver.add_constraints([self._model.cuts.add(total <= limit)])
