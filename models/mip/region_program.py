"""What a problem supplies so that `RegionMip` can solve its ε-constraint subproblems."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from sourcebench.models.core.errors import SourcebenchError
from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.mip.steps import ObjectiveSteps
from sourcebench.models.numeric.arrays import Bools, Floats

Moves = tuple[Bools, Bools]


class TooManyStepsError(SourcebenchError):
    """Floating-point numbers cannot tell an objective's neighbouring values apart."""


class Checked(NamedTuple):
    x: Floats
    """The solution, as the problem's array."""
    is_valid: bool
    """Whether `x` is feasible, and within the limits."""
    moves: Moves | None
    """The integer variables of which one must fall, or rise, in any better valid solution."""
    fractional: int | None = None
    """An integer variable that the solver left slightly fractional, to branch on instead."""


class RegionProgram(NamedTuple):
    """A MIP that has an optimal solution for every non-dominated point of an instance."""

    model: MatrixModel
    """The constraints, scaled for a solver."""
    scaling: ObjectiveSteps
    rows: Floats
    """[objective, column]. The totals of `scaling`, as linear functions."""
    scale: Floats
    """The factor by which a solver gets each of `rows`."""
    is_badly_scaled: bool
    start: Callable[[Floats], Floats | None]
    """The columns' values for a solution, or None if the MIP leaves that solution out."""
    checked: Callable[[Floats, int | None, Floats, float], Checked]
    """Checks a solver's columns, given the goal, the limits on the totals, and seconds."""
    highs_options: Mapping[str, Any] | None = None
    """For a solve with a MIP start, in place of settings that are chosen by trial."""
