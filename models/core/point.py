"""Objectives, and evaluated solutions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sourcebench.models.core.errors import short_repr
from sourcebench.models.numeric.arrays import Floats

Solution = Mapping[str, Any]
"""A solution as JSON data. Each problem chooses its keys."""


@dataclass(frozen=True)
class Objective:
    """An objective's name, and whether it is minimised (`"min"`) or maximised (`"max"`)."""

    name: str
    sense: Literal["min", "max"]


@dataclass(frozen=True)
class Point:
    """A feasible solution with its objective values. Maximised ones are not negated."""

    values: tuple[float, ...]
    solution: Solution
    unit: str | None = None
    """The unit whose front it lies on, for a problem with one front per unit."""
    proven: bool = False
    """Whether it is proven to be non-dominated."""
    engine: str | None = None
    """The method that proved it."""

    def proposal(self) -> Solution:
        """The solution as a solver would yield it."""
        return self.solution if self.unit is None else {"unit": self.unit, **self.solution}

    def __repr__(self) -> str:
        unit = "" if self.unit is None else f" of {short_repr(self.unit)}"
        values = ", ".join(f"{value:.10g}" for value in self.values)
        return f"<Point{unit} ({values}){', proven' * self.proven}: {short_repr(self.solution)}>"


def signs(objectives: Sequence[Objective]) -> Floats:
    """The factors that turn objective values into minimised ones, and back."""
    return np.array([1.0 if objective.sense == "min" else -1.0 for objective in objectives])


def minimised(points: Sequence[Point], objectives: Sequence[Objective]) -> Floats:
    """One row per point, with every objective to be minimised."""
    values = np.array([point.values for point in points], dtype=np.float64)
    return values.reshape(len(points), len(objectives)) * signs(objectives)
