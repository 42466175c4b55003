"""Solves one LP or MIP that is given as matrices. It needs no Pyomo, and keeps no state."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from sourcebench.models.mip.activity import box_minima
from sourcebench.models.mip.highs_run import BASE_OPTIONS, run_highs, set_options
from sourcebench.models.mip.result import SolveResult
from sourcebench.models.numeric.arrays import Bools, Floats

_STATUS = highspy.HighsModelStatus
_DOUBTFUL = _STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible
_ONE_AT_A_TIME = threading.RLock()  # two solves in threads of one process can hang

MatrixEnding = Literal["optimal", "infeasible", "unbounded", "stopped"]


class MatrixModel(NamedTuple):
    """The constraints `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    matrix: Any
    """A `scipy.sparse.csr_array`."""
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools | None = None

    def with_rows(self, rows: Floats, lower: Floats, upper: Floats) -> "MatrixModel":
        """A copy that also has the dense `rows`."""
        return self._replace(
            matrix=vstack([self.matrix, csr_array(rows)], format="csr"),
            row_lower=np.r_[self.row_lower, lower],
            row_upper=np.r_[self.row_upper, upper],
        )


def minimise(
    costs: Floats, model: MatrixModel, seconds: float, **options: Any
) -> tuple[MatrixEnding, Floats | None]:
    """How the solve ended, and the best solution if there is one. `options` are HiGHS's."""
    result, x, is_unbounded = solve_matrices(costs, model, seconds, options)
    return "unbounded" if is_unbounded else result.ending, x


def solve_matrices(
    costs: Floats,
    model: MatrixModel,
    seconds: float,
    options: Mapping[str, Any],
    start: Floats | None = None,
    on_incumbent: Callable[[Floats], None] | None = None,
) -> tuple[SolveResult, Floats | None, bool]:
    """The result, the best solution if there is one, and whether the model is unbounded.

    Presolve can be wrong about infeasibility, so that answer is checked by a solve without it.
    """
    deadline = time.monotonic() + seconds
    for retry in ({}, {"presolve": "off"}):
        if (highs := _loaded(costs, model)) is None or (left := deadline - time.monotonic()) <= 0:
            return SolveResult("stopped", None, -math.inf), None, False
        set_options(highs, {**BASE_OPTIONS, "time_limit": left, **options, **retry})
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        with _ONE_AT_A_TIME:
            result = run_highs(highs, on_incumbent)
        if highs.getModelStatus() not in _DOUBTFUL or options.get("presolve") == "off":
            break
    x = None if result.objective is None else np.array(highs.getSolution().col_value)
    return result, x, highs.getModelStatus() == _STATUS.kUnbounded


def infeasibility_weights(model: MatrixModel, seconds: float, **options: Any) -> Floats | None:
    """For an infeasible LP, `w` such that no `x` within the bounds has `w @ x` as large as needed.

    It comes from a Farkas certificate, which is checked. None if HiGHS gives no such certificate.
    """
    if (highs := _loaded(np.zeros(len(model.lower)), model)) is None:
        return None
    set_options(highs, {**BASE_OPTIONS, "time_limit": seconds, "presolve": "off", **options})
    with _ONE_AT_A_TIME:
        run_highs(highs, None)
        _, has_ray, ray = highs.getDualRay()
    if has_ray:
        used = np.flatnonzero(ray)
        needed = ray[used] @ np.where(ray > 0, model.row_lower, model.row_upper)[used]
        weights = ray @ model.matrix
        weights[np.abs(weights) < 1e-14 * (np.abs(ray) @ abs(model.matrix))] = 0
        if -box_minima(-weights[None], model.lower, model.upper)[0] < needed:
            return np.asarray(weights)
    return None


def _loaded(costs: Floats, model: MatrixModel) -> Any:
    """A new HiGHS object, or None if it refuses the model."""
    matrix, highs = model.matrix, highspy.Highs()
    integer = np.zeros(len(costs)) if model.integer is None else model.integer
    highs.setOptionValue("output_flag", False)
    status = highs.passModel(
        len(costs),
        matrix.shape[0],
        matrix.nnz,
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        costs,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        integer.astype(np.int32),
    )
    return None if status == highspy.HighsStatus.kError else highs
