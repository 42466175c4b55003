"""Scales an instance's rows and objectives for a MIP solver."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sourcebench.models.milp.evaluation import ABSOLUTE_TOLERANCE
from sourcebench.models.milp.instance import MilpData
from sourcebench.models.milp.integer_scaling import IntegerScaling
from sourcebench.models.mip.activity import entry_rows
from sourcebench.models.mip.highs_matrix import MatrixModel
from sourcebench.models.mip.program import row_tolerance
from sourcebench.models.mip.row_scales import row_scales, without_negligible_terms
from sourcebench.models.numeric.arrays import Bools, Floats

_MAX_DIGITS = 5
_CONTINUOUS_UNIT = 2.0**-22
"""It makes a continuous objective's smallest coefficient about 1."""


def objective_scales(scaling: IntegerScaling) -> Floats:
    """The factor for each of `scaling.rows`."""
    unit = np.where(scaling.continuous, _CONTINUOUS_UNIT, 1.0)
    return unit * row_scales(csr_array(unit[:, None] * scaling.rows))


def _rows_with_many_digits(matrix: Any, integer: Bools) -> Bools:
    """The rows on integer variables alone whose data has more digits than a solver can resolve."""
    count = matrix.shape[0]
    rows, sizes = entry_rows(matrix), np.abs(matrix.data)
    largest = np.zeros(count)
    np.maximum.at(largest, rows, sizes)
    digits = sizes * 10 ** (_MAX_DIGITS - np.ceil(np.log10(largest[rows])))
    has_more = np.abs(digits - np.rint(digits)) > 1e-13 * digits
    mixed = np.bincount(rows, ~integer[matrix.indices], count) > 0
    return np.asarray((np.bincount(rows, has_more, count) > 0) & ~mixed)


def scaled_model(instance: MilpData) -> MatrixModel:
    """The constraints for a solver. Every solution of the instance satisfies them."""
    whole = instance.integer
    lower = np.where(whole, np.ceil(instance.lower - ABSOLUTE_TOLERANCE), instance.lower) + 0.0
    upper = np.where(whole, np.floor(instance.upper + ABSOLUTE_TOLERANCE), instance.upper)
    matrix, scales = csr_array(instance.matrix, copy=True), row_scales(instance.matrix)
    matrix.data *= scales[entry_rows(matrix)]
    row_lower, row_upper = instance.row_lower * scales, instance.row_upper * scales
    # A solver can miss a solution that meets such a row with no more than its tolerance to spare.
    widened = _rows_with_many_digits(instance.matrix, whole)
    row_lower[widened] -= row_tolerance(row_lower[widened])
    row_upper[widened] += row_tolerance(row_upper[widened])
    return without_negligible_terms(MatrixModel(matrix, row_lower, row_upper, lower, upper, whole))
