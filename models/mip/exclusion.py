"""Removes from a MIP a solution that is feasible or optimal only within a solver's tolerances."""

from typing import NamedTuple

import numpy as np

from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.numeric.arrays import Bools, Floats


class Part(NamedTuple):
    """A part of the solution space."""

    lower: Floats
    upper: Floats
    cuts: tuple[tuple[Floats, float], ...] = ()
    """Each `(a, b)` stands for `a @ x >= b`."""

    def of(self, model: MatrixModel) -> MatrixModel:
        """`model`, limited to this part."""
        model = model._replace(lower=self.lower, upper=self.upper)
        if not self.cuts:
            return model
        rows, least = map(np.array, zip(*self.cuts, strict=True))
        return model.with_rows(rows, least, np.full(len(least), np.inf))


def branches(part: Part, x: Floats, column: int | None) -> list[Part]:
    """The two parts on either side of the fractional `x[column]`. None if it is not inside."""
    if column is None or not part.lower[column] < x[column] < part.upper[column]:
        return []
    lower, upper = part.lower.copy(), part.upper.copy()
    lower[column], upper[column] = np.ceil(x[column]), np.floor(x[column])
    return [part._replace(lower=lower), part._replace(upper=upper)]


def parts_with_a_move(part: Part, x: Floats, down: Bools, up: Bools) -> list[Part]:
    """What is left of `part` if one variable in `down` must fall from `x`, or one in `up` rise.

    They are integer variables. Those at a bound give a no-good cut (Balas & Jeroslow 1972), and
    each of the others gives a branch.
    """
    lower, upper, parts = part.lower.copy(), part.upper.copy(), []
    for j in np.flatnonzero((lower < x) & (x < upper) & (down | up)):
        if down[j]:
            parts.append(Part(lower.copy(), upper.copy(), part.cuts))
            parts[-1].upper[j], lower[j] = x[j] - 1, x[j]
        if up[j]:
            parts.append(Part(lower.copy(), upper.copy(), part.cuts))
            parts[-1].lower[j], upper[j] = x[j] + 1, x[j]
    cut = 1.0 * (up & (x < upper)) - (down & (x > lower))
    if cut.any():
        parts.append(Part(lower, upper, (*part.cuts, (cut, float(cut @ x) + 1))))
    return parts
