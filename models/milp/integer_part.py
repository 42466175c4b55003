"""The model on its integer variables alone, in the form that compiled searches need."""

from typing import Any, NamedTuple

import numpy as np

from sourcebench.models.mip.activity import term_ranges
from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import inlined_kernel

_ROW_TOLERANCE = 1e-9


class IntegerPart(NamedTuple):
    """The matrix by rows and by columns. A row is widened by what continuous variables can add."""

    row_starts: Ints
    row_columns: Ints
    row_values: Floats
    column_starts: Ints
    column_rows: Ints
    column_values: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats


def integer_part(model: MatrixModel) -> IntegerPart:
    assert model.integer is not None
    whole, count = np.flatnonzero(model.integer), model.matrix.shape[0]
    rows, least, most = term_ranges(model.matrix, model.lower, model.upper)
    free = ~model.integer[model.matrix.indices]
    matrix = model.matrix[:, whole]
    return IntegerPart(
        *_arrays(matrix),
        *_arrays(matrix.tocsc()),
        model.row_lower - np.bincount(rows[free], most[free], count) - _ROW_TOLERANCE,
        model.row_upper - np.bincount(rows[free], least[free], count) + _ROW_TOLERANCE,
        model.lower[whole],
        model.upper[whole],
    )


def _arrays(matrix: Any) -> tuple[Ints, Ints, Floats]:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.copy()


@inlined_kernel
def add_column(model: IntegerPart, totals: Floats, j: int, change: float) -> None:
    for entry in range(model.column_starts[j], model.column_starts[j + 1]):
        totals[model.column_rows[entry]] += change * model.column_values[entry]
