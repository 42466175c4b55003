"""Scales rows for a MIP solver, whose tolerances are absolute."""

from typing import Any

import numpy as np

from sourcebench.models.mip.activity import entry_rows, term_ranges
from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.numeric.arrays import Floats

_SMALL, _LARGE, _HUGE = 1e-2, 1e4, 1e6
_NEGLIGIBLE = 1e-8


def row_scales(matrix: Any) -> Floats:
    """Powers of two that bring each row's coefficients between `_SMALL` and `_LARGE`.

    If a row spans more than that, its small coefficients are kept visible to the solver.
    """
    scales = np.ones(matrix.shape[0])
    if (rows := np.flatnonzero(np.diff(matrix.indptr))).size:
        sizes, starts = np.abs(matrix.data), matrix.indptr[rows]
        largest, smallest = np.maximum.reduceat(sizes, starts), np.minimum.reduceat(sizes, starts)
        least = np.clip(largest, 1, _LARGE) / largest
        most = np.clip(largest, _LARGE, _HUGE) / largest
        scales[rows] = 2 ** np.rint(
            np.log2(np.clip(_SMALL / np.maximum(smallest, 1e-99), least, most))
        )
    return scales


def spans_too_much(matrix: Any) -> bool:
    """Whether some row's coefficients are too far apart for `row_scales` to fit them in."""
    sizes = np.abs(matrix.data) * row_scales(matrix)[entry_rows(matrix)]
    return bool(((sizes < _SMALL / 2) | (sizes > 2 * _LARGE)).any())


def without_negligible_terms(model: MatrixModel) -> MatrixModel:
    """A solver would drop tiny terms in silence. Here the row is widened by all they can add."""
    matrix, count = model.matrix.copy(), len(model.row_lower)
    tiny = np.abs(matrix.data) < _NEGLIGIBLE
    rows, least, most = term_ranges(matrix, model.lower, model.upper)
    matrix.data[tiny] = 0
    matrix.eliminate_zeros()
    return model._replace(
        matrix=matrix,
        row_lower=model.row_lower - np.bincount(rows[tiny], most[tiny], count),
        row_upper=model.row_upper - np.bincount(rows[tiny], least[tiny], count),
    )
