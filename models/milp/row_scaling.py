"""Scales rows for a MIP solver, whose tolerances are absolute."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sourcebench.models.milp.evaluation import ABSOLUTE_TOLERANCE
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.numeric.arrays import Floats

_SMALL, _LARGE, _HUGE = 1e-2, 1e4, 1e12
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


def scaled_model(instance: MilpData) -> MatrixModel:
    """The constraints for a solver. Every solution of the instance satisfies them."""
    whole = instance.integer
    lower = np.where(whole, np.ceil(instance.lower - ABSOLUTE_TOLERANCE), instance.lower) + 0.0
    upper = np.where(whole, np.floor(instance.upper + ABSOLUTE_TOLERANCE), instance.upper)
    matrix, scales = csr_array(instance.matrix, copy=True), row_scales(instance.matrix)
    rows = np.repeat(np.arange(len(scales)), np.diff(matrix.indptr))
    matrix.data *= scales[rows]
    row_lower, row_upper = instance.row_lower * scales, instance.row_upper * scales
    # A solver would drop these terms in silence. Here the row is widened by all they can add.
    tiny = np.abs(matrix.data) < _NEGLIGIBLE
    ends = matrix.data[tiny] * np.array([lower, upper])[:, matrix.indices[tiny]]
    np.subtract.at(row_lower, rows[tiny], ends.max(axis=0))
    np.subtract.at(row_upper, rows[tiny], ends.min(axis=0))
    matrix.data[tiny] = 0
    matrix.eliminate_zeros()
    return MatrixModel(matrix, row_lower, row_upper, lower, upper, whole)
