"""Solves the ε-constraint MIP of one search region, and proves its optimum despite tolerances."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array

from sourcebench.models.mip.exclusion import Part, branches, parts_with_a_move
from sourcebench.models.mip.highs_model import HighsModel
from sourcebench.models.mip.lp_bounds import empty_boxes
from sourcebench.models.mip.program import row_tolerance
from sourcebench.models.mip.region_program import Checked, RegionProgram, TooManyStepsError
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.mip.row_scales import row_scales
from sourcebench.models.mip.search_regions import RegionResult
from sourcebench.models.mip.steps import TIED_STEPS, UNBOUNDED
from sourcebench.models.numeric.arrays import Floats, Ints

_SECONDS_BEFORE_INCUMBENTS = 5.0
_MAX_IGNORED_TOLERANCE = 0.1
"""In steps. A limit on small whole numbers needs no allowance for the solver's tolerance."""


class LoadedModel(Protocol):
    work: float
    """The effort of all solves so far, in simplex iterations of plain branch-and-bound."""

    def set_problem(self, costs: Floats, limits: Floats) -> None:
        """Sets the objective, and the upper bound on each scaled objective."""

    def solve(
        self,
        part: Part,
        start: Floats | None,
        deadline: float,
        options: dict[str, Any] | None = None,
        on_incumbent: Callable[[Floats], None] | None = None,
    ) -> tuple[SolveResult, Floats | None]:
        """The result, and the incumbent if there is one. `options` replace the usual ones."""


def _load(program: RegionProgram, costs: Floats, backend: str | None) -> LoadedModel:
    if backend is None:
        return HighsModel(program.model, costs, program.highs_options)
    from sourcebench.models.mip.backend_model import BackendModel  # Pyomo is slow to import

    return BackendModel(program.model, costs, backend)


class RegionMip:
    """Minimises one objective within a region's bounds on the others.

    To allow for its tolerances, the solver gets slightly wider bounds, and its lower bound is
    reduced. A solution that fails the check is excluded, and the MIP is solved again.
    """

    def __init__(
        self, program: RegionProgram, backend: str | None, goal: int, efficient: bool
    ) -> None:
        """Without a `backend`, HiGHS gets the matrices directly.

        With `efficient`, a second MIP always makes sure that a solution is non-dominated.
        """
        self._program, self._scaling = program, program.scaling
        self._goal, self._efficient = goal, efficient
        self._scale, scaled = program.scale, program.model
        self._costs = self._scale[:, None] * program.rows
        self._model, self._whole = (
            _load(program, self._costs, backend),
            Part(scaled.lower, scaled.upper),
        )
        self._optima = np.empty((0, len(self._scale)), dtype=np.int64)
        self._limits, self._deadline = np.full(len(self._scale), np.inf), 0.0
        self.on_incumbent: Callable[[Floats], None] | None = None

    def solve(
        self, region: Ints, known: Floats | None, seconds: float, goal: int | None = None
    ) -> RegionResult:
        """The best solution in the bounds, and the empty box below it. `known` is a MIP start."""
        self._deadline, scaling, work = time.monotonic() + seconds, self._scaling, self._model.work
        goal = self._goal if goal is None else goal
        box = np.where(np.arange(len(region)) == goal, UNBOUNDED, region)
        strict = ~scaling.continuous & (box < UNBOUNDED)
        self._set_problem(self._costs[goal], scaling.totals(box - strict))
        best, box[goal] = self._minimise(goal, known)
        if self._efficient and box[goal] >= region[goal]:
            best = None  # it is within the resolution of a known point
        if best is not None and box[goal] == (vector := scaling.vectors(best))[goal]:
            # Many solutions may tie in the goal. Each would otherwise need a region of its own.
            dominated = self._optima[(vector <= self._optima + scaling.slack).all(axis=1)]
            if self._efficient or (dominated - vector > scaling.slack).any():
                best = self._non_dominated(best)
            self._optima = np.vstack([self._optima, scaling.vectors(best)])
        return RegionResult([] if best is None else [best], [box], self._model.work - work)

    def relax(self, ends: Ints, seconds: float) -> RegionResult:
        """Bounds from the LP relaxation, unless the model is too badly scaled to trust them."""
        if self._program.is_badly_scaled:
            return RegionResult([], [])
        return RegionResult([], list(empty_boxes(self._program, self._goal, ends, seconds)))

    def _set_problem(self, costs: Floats, limits: Floats) -> None:
        self._limits, tolerance = limits, self._tolerance(limits)
        widen = (tolerance > _MAX_IGNORED_TOLERANCE) & ~self._scaling.continuous
        self._model.set_problem(costs, self._scale * (limits + np.where(widen, tolerance, 0.0)))

    def _minimise(self, goal: int, best: Floats | None) -> tuple[Floats | None, int]:
        """The best solution within the limits, and a lower bound on its goal."""
        value, slack = self._value(best, goal), int(self._scaling.slack[goal])
        # Depth first. Each part has the bound that was proven for the part that it came from.
        parts, unfinished = [(self._whole, -UNBOUNDED)], []
        while parts:
            part, bound = parts.pop()
            if bound >= value - slack // 2:
                continue
            result, raw = self._trusted_solve(part, goal, best)
            checked = None if raw is None else self._checked(raw, goal)
            found = checked.x if checked and checked.is_valid else None
            if self._value(found, goal) < value:
                best, value = found, self._value(found, goal)
            if self._allows(result, found, goal):
                bound = max(bound, self._safe_bound(goal, result.bound))
            if result.ending != "optimal" or raw is None or not (checked and checked.moves):
                unfinished.append(bound)
            elif bound < value - slack // 2:
                rest = branches(part, raw, checked.fractional)
                rest = rest or parts_with_a_move(part, np.rint(raw), *checked.moves)
                parts += [(each, bound) for each in rest]
        return best, min((each for each in unfinished if each < value - slack // 2), default=value)

    def _trusted_solve(
        self, part: Part, goal: int, best: Floats | None
    ) -> tuple[SolveResult, Floats | None]:
        """Solves again without presolve if the solver fails, or rules out a known solution.

        On badly scaled rows it always does, and takes the weaker answer.
        """
        known = best if part is self._whole else None
        start = None if known is None else self._program.start(known)
        at_once = best is None and not self._efficient
        report_from = time.monotonic() + (0.0 if at_once else _SECONDS_BEFORE_INCUMBENTS)

        def on_incumbent(raw: Floats) -> None:
            if self.on_incumbent is not None and time.monotonic() >= report_from:
                with suppress(TooManyStepsError):  # it must not unwind the solver
                    if (checked := self._checked(raw, goal)).is_valid:
                        self.on_incumbent(checked.x)

        answers, incumbent = [], None
        for options in (None, {"presolve": "off"}):
            result, raw = self._model.solve(part, start, self._deadline, options, on_incumbent)
            incumbent = raw if incumbent is None else incumbent
            failed = result.bound == -math.inf and time.monotonic() < self._deadline
            if not failed and self._allows(result, known, goal):
                answers.append((result, incumbent if result.ending == "stopped" else raw))
                if result.ending == "stopped" or not self._program.is_badly_scaled:
                    break
        failure = SolveResult("stopped", None, -math.inf), incumbent
        return min(answers, key=lambda answer: answer[0].bound, default=failure)

    def _non_dominated(self, x: Floats) -> Floats:
        """A solution that is at least as good as `x` in all objectives, and best in their sum."""
        scaling, sizes = self._scaling, np.abs(self._costs).max(axis=1)
        costs = (self._costs / np.where(sizes > 0, sizes, 1.0)[:, None]).sum(axis=0)
        self._set_problem(costs * row_scales(csr_array(costs[None])), scaling.totals_of(x))
        _, raw = self._model.solve(self._whole, self._program.start(x), self._deadline)
        if raw is None or not (checked := self._checked(raw, None)).is_valid:
            return x
        change = scaling.vectors(checked.x) - scaling.vectors(x)
        return checked.x if (change <= TIED_STEPS // 2 * scaling.continuous).all() else x

    def _checked(self, raw: Floats, goal: int | None) -> Checked:
        seconds = self._deadline - time.monotonic()
        return self._program.checked(raw, goal, self._limits, seconds)

    def _allows(self, result: SolveResult, x: Floats | None, goal: int) -> bool:
        """Whether the solver's bound agrees with the valid solution `x`, if there is one."""
        highest = self._value(x, goal) + self._scaling.slack[goal]
        return bool(self._safe_bound(goal, result.bound) <= highest)

    def _value(self, x: Floats | None, goal: int) -> int:
        return UNBOUNDED if x is None else int(self._scaling.vectors(x)[goal])

    def _tolerance(self, totals: Floats | float) -> Floats:
        return row_tolerance(self._scale * totals) / self._scale

    def _safe_bound(self, goal: int, bound: float) -> int:
        """The fewest steps that a solution can have, given the solver's bound."""
        if math.isinf(bound):
            return UNBOUNDED if bound > 0 else -UNBOUNDED
        total = bound / self._scale[goal]
        if self._scaling.continuous[goal]:  # its tolerance is the proof's slack
            return math.floor(self._scaling.steps(np.full(len(self._scale), total))[goal])
        return int(np.clip(np.ceil(total - self._tolerance(total)[goal]), -UNBOUNDED, UNBOUNDED))
