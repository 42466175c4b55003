"""Solves one LP or MIP that is given as matrices. It needs no Pyomo, and keeps no state."""

import threading
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np

from sourcebench.models.numeric.arrays import Bools, Floats

_STATUS = highspy.HighsModelStatus
_FEASIBLE = 2  # HiGHS's primal solution status
_ONE_AT_A_TIME = threading.RLock()  # two solves in threads of one process can hang

MatrixEnding = Literal["optimal", "infeasible", "unbounded", "stopped"]
_ENDINGS: dict[Any, MatrixEnding] = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnbounded: "unbounded",
}


class MatrixModel(NamedTuple):
    """The constraints `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    matrix: Any
    """A `scipy.sparse.csr_array`."""
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools | None = None


def minimise(
    costs: Floats, model: MatrixModel, seconds: float, **options: Any
) -> tuple[MatrixEnding, Floats | None]:
    """How the solve ended, and the best solution if there is one. `options` are HiGHS's."""
    matrix = model.matrix
    integer = np.zeros(len(costs)) if model.integer is None else model.integer
    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "time_limit": seconds,
        **options,
    }.items():
        set_option(highs, name, value)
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
    if status == highspy.HighsStatus.kError:
        return "stopped", None
    with _ONE_AT_A_TIME:
        run(highs)
        doubtful = highs.getModelStatus() in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
        if doubtful and options.get("presolve") != "off":  # presolve can be wrong about that
            set_option(highs, "presolve", "off")
            highs.clearSolver()
            run(highs)
    x = np.array(highs.getSolution().col_value) if has_solution(highs) else None
    return _ENDINGS.get(highs.getModelStatus(), "stopped"), x


def set_option(highs: Any, name: str, value: Any) -> None:
    if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
        raise ValueError(f"HiGHS refuses the option {name}={value!r}")


def run(highs: Any) -> None:
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _STATUS.kNotset:
        # HiGHS keeps one pool of threads, and refuses to run if the caller has made it with
        # another size. The value 0 accepts the existing pool.
        highs.setOptionValue("threads", 0)
        highs.run()


def has_solution(highs: Any) -> bool:
    return bool(highs.getInfo().primal_solution_status == _FEASIBLE)
