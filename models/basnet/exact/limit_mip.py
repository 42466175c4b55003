"""Solves one supplier limit with a MIP solver, and checks the answer with the evaluator."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from sourcebench.models.basnet.exact.cut_pool import Cuts
from sourcebench.models.basnet.formulation import OBJECTIVE_SIZE, set_cost_unit
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.basnet.proof import cutoff_below, precision
from sourcebench.models.basnet.scaling import extra_costs
from sourcebench.models.mip.backends import MipSolver, open_solver
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.numeric.arrays import Bools, Ints

OnSet = Callable[[Bools], Any]
"""A callback that receives each set of suppliers as soon as it is found."""

TUNED_OPTIONS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}

TOLERANCE = 2e-6
"""HiGHS ignores an improvement of 1e-6 in its objective, so this is subtracted from its bound."""
_OBJECTIVE_RANGE = OBJECTIVE_SIZE / 4, OBJECTIVE_SIZE * 100
_MAX_ROUNDS = 300
_SETTINGS: tuple[dict[str, Any], ...] = (
    {},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-8},
    {"presolve": "off"},
    {"mip_feasibility_tolerance": 1e-8},
)
"""Tried in turn. On numbers near HiGHS's tolerances, each sometimes gives a wrong optimum."""


class Subproblem(NamedTuple):
    """A supplier limit at which every set cheaper than `cutoff` is known to fit `states`."""

    limit: int
    seconds: float
    start: Bools | None
    states: Ints
    cutoff: float
    cuts: Cuts
    gap: float
    """The root's gap, as a fraction of the best cost above the base cost."""


def run_mip(
    solver: MipSolver, seconds: float, on_set: OnSet, start: Bools | None, **options: Any
) -> tuple[SolveResult, Bools | None]:
    """Solves a model that has a binary `y` per supplier. Returns the outcome and the last set."""
    y = solver.columns(list(solver.model.y.values()))
    outcome = solver.solve(
        seconds,
        start=None if start is None else (y, start.astype(np.float64)),
        options=options,
        on_incumbent=lambda columns: on_set(columns[y] > 0.5),
    )
    if outcome.objective is None:
        return outcome, None
    on_set(selected := solver.values(y) > 0.5)
    return outcome, selected


class LimitMip:
    """A model of `formulation`, loaded once and solved at any limit."""

    def __init__(
        self,
        instance: BasnetInstance,
        model: Any,
        *,
        backend: str = "highs",
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self._instance, self.model = instance, model
        self._min_cost = instance.evaluator.min_cost
        # Scale by the cost of good sets, which a few huge prices do not change.
        extra = extra_costs(instance)
        typical = float(np.median(extra[extra > 0])) if extra.any() else 1.0
        set_cost_unit(model, max(self._min_cost - instance.base_cost, typical) / OBJECTIVE_SIZE)
        self.solver, self._options = open_solver(model, backend), options or {}
        self._best = np.inf
        self._failed_limits: set[int] = set()

    def solve(self, limit: int, seconds: float, on_set: OnSet, start: Bools | None = None) -> float:
        """Passes each incumbent to `on_set`, and returns a lower bound on the cost at `limit`.

        A bound above the cost of an evaluated set is discarded. A badly scaled instance is solved
        twice, with different settings, and the lower of the two bounds is used.
        """
        deadline, base = time.monotonic() + seconds, self._instance.base_cost
        if limit in self._failed_limits:
            return -np.inf
        self.model.limit.set_value(limit)
        self._best = np.inf if start is None else self._instance.evaluator.cost(start)
        needed = 1 if self._instance.is_well_scaled else 2
        bounds: list[float] = []
        for settings in _SETTINGS:
            now = time.monotonic()
            until = now + (deadline - now) / (needed - len(bounds))
            bound = self._solve_with(until, on_set, start, {**self._options, **settings})
            # No bound, although time remains, means that the solver failed with these settings.
            if bound > -np.inf or time.monotonic() >= until:
                bounds.append(bound)
            bounds = [each for each in bounds if each <= self._best + precision(self._best, base)]
            if self._best <= self._min_cost + precision(self._min_cost, base):
                return self._best
            if len(bounds) == needed:
                return float(min(*bounds, self._best))
        self._failed_limits.add(limit)
        return -np.inf

    def _solve_with(
        self, until: float, on_set: OnSet, start: Bools | None, settings: Mapping[str, Any]
    ) -> float:
        """The lower bound that the solver gives with these settings, by the time `until`.

        Within its tolerances, it may buy from a supplier whose binary is nearly 0, or violate a
        row, and so underestimate a set's cost. That set is then cut off, and it runs again.
        """
        model, base = self.model, self._instance.base_cost
        bound, cheapest_cut_off, cuts = -np.inf, np.inf, []
        self._rescale()
        for _ in range(_MAX_ROUNDS):
            seconds = until - time.monotonic()
            outcome, selected = run_mip(self.solver, seconds, on_set, start, **settings)
            if selected is not None:
                cost = self._instance.evaluator.cost(selected)
                self._best = min(self._best, cost)
            claimed = base + model.cost_unit * (outcome.bound - TOLERANCE)
            if self._rescale() and outcome.ending == "optimal":
                continue
            bound = max(bound, min(claimed, cheapest_cut_off))
            best = self._best
            if best < np.inf and cutoff_below(best, base) <= max(bound, self._min_cost):
                bound = max(bound, best)
            if outcome.ending != "optimal" or selected is None or bound >= best:
                break
            # No subset of this set is cheaper, so require a supplier from outside it.
            others = [model.y[index] for index in np.flatnonzero(~selected).tolist()]
            cuts.append(model.cuts.add(pyo.quicksum(others) >= 1))
            self.solver.add_constraints(cuts[-1:])
            start, cheapest_cut_off = None, min(cheapest_cut_off, cost)
        else:
            self._failed_limits.add(model.limit.value)
        self.solver.remove_constraints(cuts)
        model.cuts.clear()
        return float(bound)

    def _rescale(self) -> bool:
        """Rescales the objective if the best cost is out of range. Returns whether it did."""
        cost = self._best
        extra = cost - self._instance.base_cost
        low, high = _OBJECTIVE_RANGE
        if not self._min_cost < cost < np.inf or low <= extra / self.model.cost_unit <= high:
            return False
        set_cost_unit(self.model, extra / OBJECTIVE_SIZE / 4)
        self.solver.set_objective(self.model.cost)
        return True
