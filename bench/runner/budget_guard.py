"""Enforces the budget of a heuristic from outside, whether or not it checks `run.done`."""

from typing import Any

from sourcebench.models.core.budget import POLICY_SECONDS, Budget
from sourcebench.models.core.errors import RejectedError
from sourcebench.models.core.point import Point, Solution
from sourcebench.models.core.problem import Problem
from sourcebench.models.core.run import Run

_MAX_OVERRUN = 1000
"""Calls allowed beyond the budget, so that a solver can finish its generation and yield it."""
_LATE_SECONDS = 0.1
_MIN_REMEMBERED = 500_000
"""Between this many evaluations and twice as many are remembered, to bound memory."""


class BudgetSpent(BaseException):
    """Ends a solver that goes on long after its budget. `except Exception` does not catch it."""


class MeteredRun(Run):
    """A `Run` that also counts each solution that is yielded without having been evaluated.

    Beyond the budget `evaluate` still returns values, but those solutions cannot join the front.
    """

    def __init__(self, instance: Problem, budget: Budget, **details: Any) -> None:
        super().__init__(instance, budget, **details)
        self.has_proposed = False
        self._recent: set[int] = set()
        self._older: set[int] = set()
        self._counted_ahead = 0
        self._overrun = 0
        self._knows_time_is_up = False

    @property
    def seconds_left(self) -> float:
        left = super().seconds_left
        self._knows_time_is_up |= left <= 0
        return left

    def evaluate(self, solution: Solution) -> tuple[float, ...] | None:
        self.check_clock()
        covered = self._charge(1)
        result = self._evaluated(solution)
        if covered:
            if len(self._recent) >= _MIN_REMEMBERED:
                self._older, self._recent = self._recent, set()
            self._recent.add(_fingerprint(result))
        return result.values if isinstance(result, Point) else None

    def count(self, evaluations: int) -> None:
        """Each of these `evaluations` covers one solution that is yielded later."""
        self.check_clock()
        self._counted_ahead += self._charge(max(0, int(evaluations)))

    def admit(self, solution: object) -> Point | str | None:
        """A yielded solution's point, or why it is rejected, or None if it is beyond the budget."""
        self.has_proposed = True
        result = self._evaluated(solution)
        fingerprint = _fingerprint(result)
        if fingerprint in self._recent or fingerprint in self._older:
            return result
        if self._counted_ahead:
            self._counted_ahead -= 1
            return result
        return result if self._charge(1) else None

    def _evaluated(self, solution: object) -> Point | str:
        try:
            return self._instance.evaluate_proposal(solution)
        except RejectedError as error:
            return str(error)

    def _charge(self, evaluations: int) -> int:
        """Returns how many of them the budget covers."""
        if self._overrun >= _MAX_OVERRUN:
            raise BudgetSpent
        covered = int(min(evaluations, self.evaluations_left))
        self.evaluations += covered
        self._overrun += min(1, evaluations - covered)
        return covered

    def check_clock(self) -> None:
        # A solver that saw its time run out may yield its last solutions until it is killed.
        limit = self.budget.seconds or POLICY_SECONDS
        if not self._knows_time_is_up and self.seconds > limit + _LATE_SECONDS:
            raise BudgetSpent


def _fingerprint(result: Point | str) -> int:
    return hash(result if isinstance(result, str) else (result.unit, repr(result.values)))
