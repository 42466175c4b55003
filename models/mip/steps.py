"""Objectives as minimised integers ("steps"), so that dominance is exact.

An objective *moves in whole steps* if every value is a whole multiple of one unit, apart from a
constant. Any other is *continuous*. Its steps are far below the solver's accuracy, and grow with
the value as the spacing of floating-point numbers does.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sourcebench.models.mip.step_proof import RELATIVE_STEP, StepProof, from_steps, to_steps
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

UNBOUNDED = 2**52
"""The number of steps that stands for infinity."""
SLACK = 50
"""A continuous objective's tolerance, in steps."""
TIED_STEPS = 10
"""Values of a continuous objective that differ by this many steps count as equal."""


@dataclass(frozen=True, eq=False)
class ObjectiveSteps(ABC):
    """A minimised objective value is `offset + step * total`."""

    sign: Floats
    offset: Floats
    step: Floats
    slack: Ints

    @abstractmethod
    def totals_of(self, solutions: Floats) -> Floats:
        """The totals of one solution, or of each of several."""

    @property
    def continuous(self) -> Bools:
        return self.slack > 0

    @property
    def is_finite(self) -> bool:
        """Whether the front is sure to be finite."""
        return bool(self.continuous.sum() <= 1)

    @property
    def top(self) -> Ints:
        return np.full(len(self.step), UNBOUNDED)

    def vectors(self, solutions: Floats) -> Ints:
        """The integer objective vector of one solution, or of each of several."""
        return np.rint(self.steps(self.totals_of(solutions))).astype(np.int64)

    def steps(self, totals: Floats) -> Floats:
        """From totals to steps."""
        return np.clip(to_steps(totals, self.continuous), -UNBOUNDED, UNBOUNDED)

    def totals(self, vectors: Ints) -> Floats:
        """From steps to totals."""
        finite = np.abs(vectors) < UNBOUNDED
        totals = from_steps(vectors * finite, self.continuous)
        return np.where(finite, totals, np.copysign(np.inf, vectors))

    def continuous_ties(self, values: Floats) -> Floats:
        """`TIED_STEPS` at these objective values, in each objective's own unit."""
        relative = RELATIVE_STEP * (values - self.sign * self.offset)
        return TIED_STEPS * np.hypot(self.step, relative)

    def proof(self, corners: Ints, engines: tuple[str, ...]) -> StepProof:
        return StepProof(self.sign, self.offset, self.step, self.slack, corners, engines)
