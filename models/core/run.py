"""The second argument of every solver."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sourcebench.models.core.budget import POLICY_SECONDS, Budget
from sourcebench.models.core.errors import RejectedError
from sourcebench.models.core.point import Point, Solution
from sourcebench.models.core.proof import Proof


class Run:
    """One run's random generator (`rng`), options, clock and evaluation count.

    Args:
        instance: The instance whose evaluator `evaluate` calls.
        budget: The limits on time and evaluations.
        seed: The seed of `rng`.
        options: The solver's options.
        workers: How many cores the solver may use.
    """

    def __init__(
        self,
        instance: Any,
        budget: Budget,
        *,
        seed: int = 0,
        options: Mapping[str, Any] | None = None,
        workers: int = 1,
    ) -> None:
        self._instance = instance
        self._started = time.monotonic()
        self.budget = budget
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.options = dict(options or {})
        self.workers = workers
        self.evaluations = 0
        self.counters: dict[str, float] = {}
        """Counts that are stored with the front, such as LPs solved."""
        self.message: str | None = None
        """For an exact solver: why it stopped without a proof before its time was up."""
        self.starts: tuple[Point, ...] = ()
        """For an exact solver: the points known beforehand. They are already on its front."""
        self.proof: Proof | None = None
        """For an exact solver: the proof to continue from."""
        self.report: Callable[[Solution | Proof], None] = lambda found: None
        """Does what `yield` does, for use inside callbacks."""

    @property
    def seconds(self) -> float:
        """Wall-clock time since the run began."""
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        """Time until the limit."""
        return max(0.0, (self.budget.seconds or POLICY_SECONDS) - self.seconds)

    @property
    def evaluations_left(self) -> float:
        """A whole number, or infinity."""
        return max(0, (self.budget.evaluations or math.inf) - self.evaluations)

    @property
    def done(self) -> bool:
        """Whether the budget is spent."""
        return self.evaluations_left <= 0 or self.seconds_left <= 0

    def evaluate(self, solution: Solution) -> tuple[float, ...] | None:
        """The objective values of `solution`, or None if it is infeasible. Costs one evaluation."""
        self.count(1)
        try:
            point: Point = self._instance.evaluate_proposal(solution)
        except RejectedError:
            return None
        return point.values

    def count(self, evaluations: int) -> None:
        """Counts `evaluations` that the solver made with its own code."""
        self.evaluations += int(evaluations)
