"""A MIP as matrices, and what a back end that takes matrices must do with it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from sourcebench.models.core.errors import counted
from sourcebench.models.mip.result import LicenceError
from sourcebench.models.numeric.arrays import Bools, Floats

TOLERANCE = 1e-6
"""HiGHS's absolute tolerance for rows and integrality, which callers allow for."""
DUAL_TOLERANCE = 1e-7
"""HiGHS's tolerance for reduced costs."""


def row_tolerance(totals: Floats | float) -> Floats:
    """The error that a solver's tolerances allow in a scaled row with this total."""
    return np.asarray(1e-5 + 2e-7 * np.abs(totals))


@dataclass(frozen=True)
class Program:
    """Minimise `costs . x`, with `row_lower <= matrix x <= row_upper` and `lower <= x <= upper`."""

    costs: Floats
    lower: Floats
    upper: Floats
    is_integer: Bools
    matrix: Any
    """A `csr_array`. Each row has an entry, and a finite bound."""
    row_lower: Floats
    row_upper: Floats

    def one_sided(self) -> tuple[Any, str, Floats]:
        """The matrix, a sense for each row (`<`, `>` or `=`), and the right-hand sides."""
        equal = self.row_lower == self.row_upper
        below = np.flatnonzero(np.isfinite(self.row_upper))
        above = np.flatnonzero(np.isfinite(self.row_lower) & ~equal)
        senses = "".join(np.where(equal[below], "=", "<")) + ">" * len(above)
        sides = np.concatenate([self.row_upper[below], self.row_lower[above]])
        return self.matrix[np.concatenate([below, above])], senses, sides

    def violation(self, x: Floats, rounding: float) -> float:
        """The largest absolute violation by `x`, beyond a relative `rounding` of its values."""
        rows, error = self.matrix @ x, rounding * np.abs(x)
        violations = (
            np.maximum(self.row_lower - rows, rows - self.row_upper) - abs(self.matrix) @ error,
            np.maximum(self.lower - x, x - self.upper) - error,
            np.abs(x - np.round(x))[self.is_integer],
        )
        return float(np.concatenate(violations).max(initial=0.0))


def sparse_rows(matrix: Any) -> Iterator[tuple[list[int], list[float]]]:
    """The columns and coefficients of each row of a `csr_array`."""
    columns, weights = matrix.indices.tolist(), matrix.data.tolist()
    for first, end in pairwise(matrix.indptr.tolist()):
        yield columns[first:end], weights[first:end]


def finite_or_none(bounds: Floats) -> list[float | None]:
    return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]


class Request(NamedTuple):
    """The settings of one solve."""

    seconds: float
    tolerance: float = TOLERANCE
    presolve: bool = True
    start: tuple[np.ndarray, Floats] | None = None
    on_incumbent: Callable[[Floats], None] | None = None


class Answer(NamedTuple):
    """What a back end claims. The defaults claim nothing, as after a numerical failure."""

    x: Floats | None = None
    bound: float = -math.inf
    """The dual bound: inf for an infeasible program."""
    maybe_infeasible: bool = False
    """Presolve could not tell an infeasible program from an unbounded one."""


class Backend(Protocol):
    """A MIP solver. It starts each solve afresh, so no clock or setting is left over."""

    rounding: float
    """The relative error of the numbers that it hands back."""

    def solve(self, program: Program, request: Request) -> Answer: ...


def solves_sample(backend: Backend, variables: int, rows: int) -> bool:
    """Whether it proves the optimum of a knapsack of two items, padded to this size."""
    padding, rows = (0, max(variables - 2, 0)), max(rows, 1)
    entries = np.full(2 * rows, 2.0), np.tile([0, 1], rows), 2 * np.arange(rows + 1)
    costs, upper = np.pad([-3.0, -2.0], padding), np.pad([1.0, 1.0], padding)
    sample = Program(
        costs=costs,
        lower=np.zeros(len(costs)),
        upper=upper,
        is_integer=upper > 0,
        matrix=csr_array(entries, (rows, len(costs))),
        row_lower=np.full(rows, -np.inf),
        row_upper=np.full(rows, 3.0),
    )
    x, bound, _ = backend.solve(sample, Request(60.0))
    return x is not None and np.allclose([*x[:2], bound], [1, 0, -3], atol=TOLERANCE)


def too_large(title: str, program: Program, reason: object) -> LicenceError:
    """The error for a model that a size-limited licence does not cover."""
    rows, columns = program.matrix.shape
    return LicenceError(
        f"the licence of {title} does not cover a model of {counted(columns, 'variable')} "
        f"and {counted(rows, 'row')} "
        f"({str(reason).strip().rstrip('.')}). Install a full licence, or use backend=highs or "
        "backend=scip, which have no size limit."
    )
