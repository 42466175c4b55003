"""The history of a run: when it found each improvement."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from sourcebench.bench.scoring.collector import Collector
from sourcebench.models.core.errors import counted
from sourcebench.models.core.front import Front
from sourcebench.models.core.point import Point
from sourcebench.models.core.problem import Problem
from sourcebench.models.numeric.arrays import Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """The points that improved a run's front, in the order in which they were found."""

    rows: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """A row for each point, with the columns `seconds`, `evaluations`, `units` and `values`."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def seconds(self) -> Floats:
        """The time since the start of the run."""
        return self.rows[:, 0]

    @property
    def evaluations(self) -> Floats:
        """The number of evaluations since the start of the run."""
        return self.rows[:, 1]

    @property
    def units(self) -> Floats:
        """The index of each point's unit in the instance's `front_units`."""
        return self.rows[:, 2]

    @property
    def values(self) -> Floats:
        """The objective values, a row for each point. Maximised objectives are not negated."""
        return self.rows[:, 3:]

    def fronts(
        self,
        instance: Problem,
        marks: Sequence[float],
        by: Literal["seconds", "evaluations"] = "seconds",
    ) -> Iterator[Front]:
        """Yields the front as it was at each mark. Its points have values, but no solutions.

        Args:
            instance: The instance that the run solved.
            marks: Times in seconds, or numbers of evaluations, in ascending order.
            by: Which of the two the marks are.
        """
        collector, units, start = Collector(instance), instance.front_units, 0
        for stop in np.searchsorted(getattr(self, by), marks, side="right"):
            for _, _, unit, *values in self.rows[start:stop].tolist():
                collector.add(Point(tuple(values), {}, units[int(unit)]))
            start = stop
            yield collector.front("", exact=False)

    def to_document(self) -> list[list[Any]]:
        """The rows as JSON data."""
        return [[round(s, 6), int(e), int(u), *values] for s, e, u, *values in self.rows.tolist()]

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[float]], objectives: int) -> "Trace":
        """The trace with these `rows`, of an instance with this number of `objectives`."""
        return cls(np.array(rows, dtype=np.float64).reshape(len(rows), 3 + objectives))

    def __repr__(self) -> str:
        return f"<Trace: {counted(len(self), 'point')}>"
