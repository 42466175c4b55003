"""A model as a file holds it: with names that the format allows, and with ranges split."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from sourcebench.data.formats.milp.annotations import Annotations
from sourcebench.models.milp.instance import MilpData

_LONGEST = 255
"""Bytes in a name, which is the limit of Gurobi and CPLEX."""


class Layout:
    """`repaired` returns a name that the format allows, and leaves such a name as it is.

    `holds_range` says whether one row can have these two different, finite bounds.
    """

    def __init__(
        self,
        model: MilpData,
        repaired: Callable[[str], str],
        holds_range: Callable[[float, float], bool],
    ) -> None:
        self.annotations, self._repaired = Annotations(), repaired
        self.variables = self._names("variable", model.variables, set())
        taken: set[str] = set()
        self.objectives = self._names("objective", (each.name for each in model.objectives), taken)
        rows: list[int] = []
        self.bounds: list[tuple[float, float]] = []
        pairs = zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
        for row, (lower, upper) in enumerate(pairs):
            split = 0 < abs(upper - lower) < np.inf and not holds_range(lower, upper)
            self.bounds += [(lower, np.inf), (-np.inf, upper)] if split else [(lower, upper)]
            rows += [row] * (1 + split)
        self.constraints = self._names("constraint", (model.constraints[i] for i in rows), taken)
        self.matrix: Any = model.matrix[rows]

    def _names(self, kind: str, originals: Iterable[str], taken: set[str]) -> list[str]:
        """Distinct names. Those that need no repair are served first, so that they stay."""
        given = list(originals)
        names = [self._repaired(name) for name in given]
        changed = []
        for index, name in enumerate(names):
            if name != given[index] or name in taken or len(name.encode()) > _LONGEST:
                changed.append(index)
            else:
                taken.add(name)
        for index in changed:
            stem = name = names[index].encode()[: _LONGEST - 20].decode(errors="ignore")
            count = index
            while name in taken:
                name, count = f"{stem}#{count}", count + 1
            taken.add(name)
            names[index], self.annotations.names[kind, name] = name, given[index]
        return names


def digits(value: float) -> str:
    """The shortest text that reads back as `value`. Every solver takes 1e+30 for infinity."""
    return repr(min(max(float(value), -1e30), 1e30) + 0.0).removesuffix(".0")
