"""Solves one supplier limit of `highs`: on the Benders master, and if need be on the full model."""

import time
from functools import cached_property

import numpy as np

from sourcebench.models.basnet.exact.benders_master import solve_benders
from sourcebench.models.basnet.exact.limit_mip import TUNED_OPTIONS, LimitMip, OnSet, Subproblem
from sourcebench.models.basnet.formulation import add_cost_cuts, restrict, tight_model
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.numeric.arrays import Bools


class TightMip:
    """Holds the tight model, which is built when first needed and then solved at any limit."""

    def __init__(self, instance: BasnetInstance) -> None:
        self._instance = instance

    @cached_property
    def _mip(self) -> LimitMip:
        return LimitMip(self._instance, tight_model(self._instance), options=TUNED_OPTIONS)

    def solve_and_collect(self, subproblem: Subproblem) -> tuple[float, list[Bools]]:
        """`solve` for another thread or process: it returns the sets found, with the bound."""
        sets: list[Bools] = []
        return self.solve(subproblem, sets.append), sets

    def solve(self, subproblem: Subproblem, on_set: OnSet) -> float:
        """Passes each incumbent to `on_set`, and returns a lower bound on the cost at the limit."""
        limit, seconds, start, states, cutoff, cuts, _ = subproblem
        instance, deadline, bound = self._instance, time.monotonic() + seconds, -np.inf
        # On badly scaled numbers, only the full model is solved, since that is checked twice.
        if instance.is_well_scaled:
            bound, start = solve_benders(instance, subproblem, on_set)
            best = np.inf if start is None else instance.evaluator.cost(start)
            if bound >= best or time.monotonic() >= deadline:
                return min(bound, cutoff)
        model, solver = self._mip.model, self._mip.solver
        restrict(model, states, start)
        solver.update_variables(list(model.y.values()))
        rows = add_cost_cuts(model, instance, *cuts) if instance.is_well_scaled else []
        solver.add_constraints(rows)
        bound = max(bound, self._mip.solve(limit, deadline - time.monotonic(), on_set, start))
        solver.remove_constraints(rows)
        model.cost_cuts.clear()
        return min(bound, cutoff)
