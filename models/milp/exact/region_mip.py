"""Solves the ε-constraint MIP of one search region, and checks the result with the evaluator."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sourcebench.models.core.errors import RejectedError, SourcebenchError
from sourcebench.models.milp.exact.exclusion import Part, parts_with_a_move
from sourcebench.models.milp.exact.loaded_model import LoadedModel
from sourcebench.models.milp.integer_scaling import SLACK, TIED_STEPS, UNBOUNDED
from sourcebench.models.milp.problem import MilpInstance
from sourcebench.models.milp.row_scaling import row_scales, row_tolerance, spans_too_much
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.mip.search_regions import RegionResult
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

_SECONDS_BEFORE_INCUMBENTS = 5.0
_MAX_STEPS = 4e14


class TooManyStepsError(SourcebenchError):
    """Floating-point numbers cannot tell an objective's neighbouring values apart."""


class _Checked(NamedTuple):
    x: Floats
    is_valid: bool
    """Whether `x` is feasible, and within the limits."""
    moves: tuple[Bools, Bools] | None
    """The integer variables of which one must fall, or rise, in any better valid solution."""


class RegionMip:
    """Minimises one objective within a region's bounds on the others.

    To allow for its tolerances, the solver gets slightly wider bounds, and its lower bound is
    reduced. A solution that fails the check is excluded, and the MIP is solved again.
    """

    def __init__(
        self, instance: MilpInstance, backend: str, tuned: bool, goal: int, efficient: bool
    ) -> None:
        """With `efficient`, a second MIP always makes sure that a solution is non-dominated."""
        self._instance, self._scaling = instance, instance.scaling
        self._goal, self._efficient = goal, efficient
        self._model = LoadedModel(instance, backend, tuned)
        self._scale, self._costs = self._model.built.scale, self._model.built.costs
        self.is_badly_scaled = any(map(spans_too_much, (instance.matrix, csr_array(self._costs))))
        self.scaled = self._model.built.scaled
        self._optima = np.empty((0, len(self._scale)), dtype=np.int64)
        self.on_incumbent: Callable[[Floats], None] | None = None
        """Gets solutions during a long solve, so that they are kept if the process is killed."""

    def solve(
        self, region: Ints, known: Floats | None, seconds: float, goal: int | None = None
    ) -> RegionResult:
        """The best solution in the bounds, and the empty box below it. `known` is a MIP start."""
        deadline, work = time.monotonic() + seconds, self._model.work
        goal = self._goal if goal is None else goal
        box = np.where(np.arange(len(region)) == goal, UNBOUNDED, region)
        best, bound = self._minimise(goal, box - 1, known, deadline)
        box[goal] = bound
        if self._efficient and bound >= region[goal]:
            best = None  # it is within the resolution of a known point
        if best is not None and bound == (vector := self._vector(best))[goal]:
            # Many solutions may tie in the goal. Each would otherwise need a region of its own.
            earlier = self._optima[(vector <= self._optima + self._scaling.slack).all(axis=1)]
            if self._efficient or (np.abs(earlier - vector) > self._scaling.slack).any():
                best = self._non_dominated(best, deadline)
            self._optima = np.vstack([self._optima, self._vector(best)])
        return RegionResult([] if best is None else [best], [box], self._model.work - work)

    def _minimise(
        self, goal: int, limits: Ints, best: Floats | None, deadline: float
    ) -> tuple[Floats | None, int]:
        """The best solution with a vector of at most `limits`, and a lower bound on its goal."""
        limits = np.where(limits >= UNBOUNDED - 1, UNBOUNDED, limits + self._scaling.continuous)
        self._model.set_problem(self._costs[goal], self._row_limits(limits))
        value = UNBOUNDED if best is None else int(self._vector(best)[goal])
        # Depth first. Each part has the bound that was proven for the part that it came from.
        parts, bounds = [(self._model.whole, -UNBOUNDED)], []
        while parts:
            part, bound = parts.pop()
            if self._reaches(goal, bound, value):
                continue
            result, raw = self._trusted_solve(part, goal, limits, best, deadline)
            bound = max(bound, self._safe_bound(goal, result.bound))
            checked = None if raw is None else self._check(raw, goal, limits, deadline)
            if checked and checked.is_valid and (found := self._vector(checked.x)[goal]) < value:
                best, value = self._countable(checked.x), int(found)
            if self._reaches(goal, bound, value):
                continue
            if result.ending == "optimal" and checked and checked.moves:
                parts += [
                    (each, bound) for each in parts_with_a_move(part, checked.x, *checked.moves)
                ]
            else:
                bounds.append(bound)
        return best, min(
            [value, *(each for each in bounds if not self._reaches(goal, each, value))]
        )

    def _trusted_solve(
        self, part: Part, goal: int, limits: Ints, best: Floats | None, deadline: float
    ) -> tuple[SolveResult, Floats | None]:
        """Solves again without presolve if the solver fails, or rules out a known solution.

        On badly scaled rows it always does, and takes the weaker answer.
        """
        start = best if part is self._model.whole else None
        report, started = self.on_incumbent, time.monotonic()
        at_once = best is None and not self._efficient

        def on_incumbent(raw: Floats) -> None:
            if report and (at_once or time.monotonic() > started + _SECONDS_BEFORE_INCUMBENTS):
                checked = self._check(raw, goal, limits, deadline)
                if checked.is_valid:
                    report(checked.x)

        highest = (
            UNBOUNDED if start is None else self._vector(start)[goal] + self._scaling.slack[goal]
        )
        answers = []
        for options in (None, {"presolve": "off"}):
            result, raw = self._model.solve(part, start, deadline, options, on_incumbent)
            failed = result.bound == -math.inf and time.monotonic() < deadline
            if not failed and self._safe_bound(goal, result.bound) <= highest:
                answers.append((result, raw))
                if result.ending == "stopped" or not self.is_badly_scaled:
                    break
        failure = SolveResult("stopped", None, -math.inf), None
        return min(answers, key=lambda answer: answer[0].bound, default=failure)

    def _non_dominated(self, x: Floats, deadline: float) -> Floats:
        """A solution that is at least as good as `x` in all objectives, and best in their sum."""
        vector, sizes = self._vector(x), np.abs(self._costs).max(axis=1)
        costs = (self._costs / np.where(sizes > 0, sizes, 1.0)[:, None]).sum(axis=0)
        self._model.set_problem(
            costs * row_scales(csr_array(costs[None])), self._row_limits(vector, x)
        )
        _, raw = self._model.solve(self._model.whole, x, deadline)
        if raw is not None:
            checked = self._check(raw, None, vector, deadline, x)
            change = self._vector(checked.x) - vector
            if checked.is_valid and (change <= TIED_STEPS // 2 * self._scaling.continuous).all():
                return checked.x
        return x

    def _check(
        self, raw: Floats, goal: int | None, limits: Ints, deadline: float, at: Floats | None = None
    ) -> _Checked:
        """Rounds the integer variables, and chooses the continuous ones again by an LP."""
        instance, scaling, integer = self._instance, self._scaling, self._instance.integer
        x, ending = np.where(integer, np.rint(raw), raw), "optimal"
        if not integer.all():
            weights = instance.completion.equal_weights
            if goal is not None and scaling.continuous[goal]:
                weights = np.eye(len(weights))[goal]
            values = scaling.offset + scaling.step * self._totals(limits, at)
            values[~scaling.continuous] = np.inf
            seconds = max(deadline - time.monotonic(), 1.0)
            ending, completed = instance.completion.solve(x, weights, values, seconds)
            x = x if completed is None else completed
        everything = (integer, integer) if ending in ("optimal", "infeasible") else None
        try:
            x = instance.evaluator.checked(x)
        except RejectedError:
            violations = instance.evaluator.violations(x)
            for row in np.flatnonzero(violations):
                if moves := self._moves(violations[row] * instance.matrix[[row]].toarray()[0]):
                    return _Checked(x, False, moves)
            return _Checked(x, False, everything if ending == "infeasible" else None)
        for objective in np.flatnonzero(self._vector(x) > limits + scaling.slack):
            unreachable = everything if ending == "infeasible" else None
            return _Checked(x, False, self._moves(scaling.rows[objective]) or unreachable)
        return _Checked(x, True, self._moves(scaling.rows[goal or 0]) or everything)

    def _countable(self, x: Floats) -> Floats:
        scaling, sizes = self._scaling, np.abs(self._scaling.rows) @ np.abs(x)
        for index in np.flatnonzero(~scaling.continuous & (sizes > _MAX_STEPS))[:1]:
            raise TooManyStepsError(
                f"the objective {self._instance.objectives[index].name} reaches {sizes[index]:.3g} "
                f"steps of {scaling.step[index]:g}, but only {_MAX_STEPS:g} can be counted "
                "exactly. Round its coefficients to fewer digits."
            )
        return x

    def _moves(self, row: Floats) -> tuple[Bools, Bools] | None:
        """The moves that lower `row @ x`, if it has only integer variables."""
        return None if row[~self._instance.integer].any() else (row > 0, row < 0)

    def _totals(self, limits: Ints, at: Floats | None) -> Floats:
        """The limits as values of `rows @ x`. With `at`, exactly the values of that solution."""
        return self._scaling.totals(limits) if at is None else self._scaling.rows @ at

    def _row_limits(self, limits: Ints, at: Floats | None = None) -> Floats:
        totals = self._totals(limits, at)
        tolerance = self._tolerance(totals)
        # Small whole numbers need no allowance, and a continuous limit is checked with `slack`.
        widen = (tolerance > 0.1) & ~self._scaling.continuous
        return self._scale * (totals + np.where(widen, tolerance, 0.0))

    def _tolerance(self, totals: Floats | float) -> Floats:
        return row_tolerance(self._scale * totals) / self._scale

    def _safe_bound(self, goal: int, bound: float) -> int:
        """The fewest steps that a solution can have, given the solver's bound."""
        if math.isinf(bound):
            return UNBOUNDED if bound > 0 else -UNBOUNDED
        total = bound / self._scale[goal]
        if self._scaling.continuous[goal]:  # its tolerance is the proof's slack
            return math.floor(self._scaling.steps(np.full(len(self._scale), total))[goal])
        return max(-UNBOUNDED, math.ceil(total - self._tolerance(total)[goal]))

    def _reaches(self, goal: int, bound: int, value: int) -> bool:
        return bool(bound >= value - SLACK // 2 * self._scaling.continuous[goal])

    def _vector(self, x: Floats) -> Ints:
        return np.asarray(self._scaling.vectors(x[None])[0])
