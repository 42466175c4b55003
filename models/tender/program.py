"""The formulation as scaled matrices, and the way from a solver's answer back to exact orders."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array, diags_array

from sourcebench.models.mip.highs_matrix import MatrixModel, infeasibility_weights, minimise
from sourcebench.models.mip.highs_run import NO_HEURISTICS
from sourcebench.models.mip.program import row_tolerance
from sourcebench.models.mip.region_program import Checked, Moves, RegionProgram
from sourcebench.models.mip.row_scales import row_scales, spans_too_much, without_negligible_terms
from sourcebench.models.numeric.arrays import Bools, Floats
from sourcebench.models.tender.evaluation import Evaluator
from sourcebench.models.tender.formulation import WHOLE, Formulation
from sourcebench.models.tender.instance import TenderData
from sourcebench.models.tender.rounding import rounded
from sourcebench.models.tender.scaling import objective_steps
from sourcebench.models.tender.segments import Segment

_STEP_SIZE = 2.0**-14
"""A continuous objective's step for a solver: well above the solver's tolerances."""
_LARGE_COST = 1e8
_LP_SETTINGS = (1e-10, "on"), (1e-10, "off"), (5e-9, "on"), (5e-9, "off")
"""A tolerance in percent of a demand, and presolve. Both are within the evaluator's."""
_MIN_SECONDS = 2.0
"""For the LP, so that the incumbent of a solve that timed out is still completed."""
_MIN_FRACTION = 1e-12
_NEAR = 1e-9, 1e-5


class TenderProgram:
    """A solution is `quantities[item, supplier]`. See `Formulation` for `needed`."""

    def __init__(self, instance: TenderData, needed: Bools | None = None) -> None:
        self._instance, self._evaluator = instance, Evaluator(instance)
        self._needed = needed
        self._built = built = Formulation(instance, needed)
        self._steps = steps = objective_steps(instance, self._evaluator)
        model = built.model
        variables = list(model.component_data_objects(pyo.Var))
        self._columns = {id(variable): column for column, variable in enumerate(variables)}
        self._integer = np.array([variable.is_integer() for variable in variables])
        self._use = np.array([self._columns[id(use)] for use in model.use.values()])
        self._percentages = self._matrix(built.quantity)

        constraints = list(model.component_data_objects(pyo.Constraint))
        matrix = self._matrix(each.body for each in constraints)
        sides = np.array([(each.lb, each.ub) for each in constraints], dtype=np.float64)
        scales = row_scales(matrix)
        low, high = sides.reshape(-1, 2).T * scales
        bounds = np.array([variable.bounds for variable in variables], dtype=np.float64).T
        self._exact = MatrixModel(
            csr_array(diags_array(scales) @ matrix),
            np.where(np.isnan(low), -np.inf, low),
            np.where(np.isnan(high), np.inf, high),
            *np.ascontiguousarray(bounds),
        )
        self.model = without_negligible_terms(self._exact._replace(integer=self._integer))
        self._is_borderline = _is_borderline(instance, built.segments)
        if self._is_borderline:  # a solver can miss a solution that only just meets such rows
            rates = [
                k for k, each in enumerate(constraints) if each.parent_component() is model.rate
            ]
            self.model.row_upper[rates] += row_tolerance(self.model.row_upper[rates])

        # Subtracting multiples of the demand equations leaves each value less its offset.
        values = self._matrix(model.value[name] for name in instance.objective_names).toarray()
        lowest = (instance.lowest_units * instance.demand / WHOLE)[:, list(model.demand)]
        rows = values - lowest @ self._matrix(each.body for each in model.demand.values())
        rows[np.abs(rows) < 1e-14 * np.abs(values)] = 0.0
        self._rows = rows / steps.step[:, None]

    def _matrix(self, expressions: Iterable[Any]) -> Any:
        columns, values, starts = [], [], [0]
        for expression in expressions:
            terms = generate_standard_repn(expression, quadratic=False)
            columns += [self._columns[id(variable)] for variable in terms.linear_vars]
            values += terms.linear_coefs
            starts.append(len(columns))
        shape = len(starts) - 1, len(self._columns)
        return csr_array((np.array(values, dtype=np.float64), columns, starts), shape=shape)

    def for_regions(self) -> RegionProgram:
        scale = np.where(self._steps.continuous, _STEP_SIZE, 1.0)
        is_huge = np.abs(scale[:, None] * self._rows).max() > _LARGE_COST
        badly_scaled = bool(is_huge) or self._is_borderline or spans_too_much(self.model.matrix)
        return RegionProgram(
            self.model,
            self._steps,
            self._rows,
            scale,
            badly_scaled,
            self.start,
            self.checked,
            highs_options=NO_HEURISTICS,  # the cuts and restarts of the defaults pay here
        )

    def start(self, quantities: Floats) -> Floats | None:
        x, model = np.zeros(len(self._columns)), self.model
        for variable, value in self._built.assignments(quantities):
            x[self._columns[id(variable)]] = value
        totals = model.matrix @ x
        excess = np.maximum(model.row_lower - totals, totals - model.row_upper)
        return np.clip(x, model.lower, model.upper) if excess.max() < 1e-7 else None

    def checked(self, raw: Floats, goal: int | None, limits: Floats, seconds: float) -> Checked:
        """Rounds the binaries, chooses the quantities again by an LP, and evaluates them.

        The LP minimises `goal`, or with None all objectives. `limits` bound their totals.
        """
        steps, integer, seconds = self._steps, self._integer, max(seconds, _MIN_SECONDS)
        fractions = np.abs(raw - np.rint(raw)) * integer
        fractional = int(fractions.argmax()) if fractions.max() > _MIN_FRACTION else None
        costs, lp = self._with_binaries_fixed(raw, goal, limits)
        is_infeasible = False
        for tolerance, presolve in _LP_SETTINGS:
            options = {"primal_feasibility_tolerance": tolerance, "presolve": presolve}
            ending, x = minimise(costs, lp, seconds, dual_feasibility_tolerance=1e-10, **options)
            is_infeasible |= ending == "infeasible"
            if ending == "optimal" and x is not None:
                quantities = self._quantities(x)
                if self._evaluator.violation(quantities, self._needed) is None:
                    break
        else:
            moves = self._moves_to_feasibility(lp, seconds) if is_infeasible else None
            return Checked(np.zeros(self._instance.price.shape), False, moves, fractional)
        if (steps.vectors(quantities) > steps.steps(limits) + steps.slack).any():
            return Checked(quantities, False, None)
        if goal is not None and not steps.continuous[goal]:
            return Checked(quantities, True, (self._rows[goal] > 0, integer & False), fractional)
        return Checked(quantities, True, (integer, integer), fractional)

    def _with_binaries_fixed(
        self, raw: Floats, goal: int | None, limits: Floats
    ) -> tuple[Floats, MatrixModel]:
        continuous, model = self._steps.continuous, self._exact
        lower = np.where(self._integer, np.rint(raw), model.lower)
        upper = np.where(self._integer, np.rint(raw), model.upper)
        sizes = np.abs(self._rows * ~self._integer).max(axis=1)
        sizes = np.where(sizes > 0, sizes, np.abs(self._rows).max(axis=1).clip(1))
        rows = self._rows / sizes[:, None]
        costs = rows[goal] if goal is not None and continuous[goal] else continuous @ rows
        limited = continuous & np.isfinite(limits)
        lp = model._replace(lower=lower, upper=upper)
        if limited.any():
            highest = (limits + 1 + 1e-12 * np.abs(limits))[limited] / sizes[limited]
            lp = lp.with_rows(rows[limited], np.full(len(highest), -np.inf), highest)
        return 1e3 * costs * ~self._integer, lp

    def _moves_to_feasibility(self, lp: MatrixModel, seconds: float) -> Moves:
        """The binaries of which one must change. Few are needed, if the LP shows its conflict."""
        tolerance = _LP_SETTINGS[0][0]
        weights = infeasibility_weights(lp, seconds, primal_feasibility_tolerance=tolerance)
        if weights is None:
            return self._integer, self._integer
        return self._integer & (weights < 0), self._integer & (weights > 0)

    def _quantities(self, x: Floats) -> Floats:
        instance, segments = self._instance, self._built.segments
        percentages = np.zeros(instance.price.shape)
        offers = [each.item for each in segments], [each.supplier for each in segments]
        np.add.at(percentages, offers, self._percentages @ x)
        percentages[:, x[self._use] < 0.5] = 0.0
        return rounded(percentages / WHOLE * instance.demand[:, None], instance.demand)


def _is_borderline(instance: TenderData, segments: list[Segment]) -> bool:
    """Whether a quantity is very near to its demand, or a rate to its limit, but not equal."""
    ratios = [end / instance.demand[s.item] for s in segments for end in (s.low, s.high)]
    for rates, limits in instance.rate_limits:
        ratios += (rates[limits > 0] / limits[limits > 0, None]).ravel().tolist()
    distances = np.abs(np.array(ratios) - 1)
    return bool(((distances > _NEAR[0]) & (distances < _NEAR[1])).any())
