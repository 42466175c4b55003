"""The values that a row's terms can take within the variables' bounds."""

from typing import Any

import numpy as np

from sourcebench.models.numeric.arrays import Floats, Ints

_PASSES = 4


def entry_rows(matrix: Any) -> Ints:
    """The row of each entry of a CSR matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def term_ranges(matrix: Any, lower: Floats, upper: Floats) -> tuple[Ints, Floats, Floats]:
    """For each entry of a CSR matrix: its row, and the least and the greatest value of its term."""
    ends = matrix.data * np.array([lower, upper])[:, matrix.indices]
    return entry_rows(matrix), ends.min(axis=0), ends.max(axis=0)


def box_minima(costs: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least value of each row of the dense matrix `costs`."""
    best = np.where(costs > 0, lower, np.where(costs < 0, upper, 0.0))
    return np.asarray((costs * best).sum(axis=1))


def implied_bounds(model: Any) -> tuple[Floats, Floats]:
    """The variables' lower and upper bounds, tightened by what single rows imply.

    `model` has the fields of a `MatrixModel`.
    """
    matrix, lower, upper = model.matrix, model.lower.copy(), model.upper.copy()
    for _ in range(_PASSES):
        rows, least, most = term_ranges(matrix, lower, upper)
        term_upper = model.row_upper[rows] - _sum_of_others(rows, least, -np.inf)
        term_lower = model.row_lower[rows] - _sum_of_others(rows, most, np.inf)
        ends = np.array([term_lower, term_upper]) / matrix.data
        np.maximum.at(lower, matrix.indices, ends.min(axis=0))
        np.minimum.at(upper, matrix.indices, ends.max(axis=0))
        if model.integer is not None:
            lower = np.where(model.integer, np.ceil(lower - 1e-6), lower)
            upper = np.where(model.integer, np.floor(upper + 1e-6), upper)
    return lower, upper


def _sum_of_others(rows: Ints, terms: Floats, infinity: float) -> Floats:
    infinite = np.isinf(terms)
    finite = np.where(infinite, 0.0, terms)
    others_infinite = np.bincount(rows, infinite)[rows] > infinite
    return np.where(others_infinite, infinity, np.bincount(rows, finite)[rows] - finite)
