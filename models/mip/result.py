"""What a solve returns or raises, on every back end."""

from dataclasses import dataclass, field
from typing import Literal

from sourcebench.models.core.errors import InputError

Ending = Literal["optimal", "infeasible", "stopped"]


class LicenceError(InputError):
    """A back end has no licence for a model. Its message needs no traceback."""


@dataclass(frozen=True)
class SolveResult:
    """Why a solve ended, the value of its incumbent, and its bound."""

    ending: Ending
    """`stopped` is a time-out or a solver error. It never means infeasible."""
    objective: float | None
    bound: float
    """A lower bound: -inf when there is none, inf when the model is infeasible."""
    iterations: int = field(default=0, compare=False)
    """The simplex iterations of HiGHS. Other back ends leave it at 0."""
