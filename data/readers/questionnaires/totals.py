"""Tells the sums and priorities around a matrix from the judgements of one more element."""

import numpy as np

from sourcebench.data.readers.questionnaires.reading import is_computed, is_whole
from sourcebench.models.anp.names import key
from sourcebench.models.numeric.arrays import Floats


def ends_in_totals(values: Floats, is_named: bool = True) -> bool:
    """Whether the last row and column are calculated, and not those of an element."""
    rest, row, column = values[:-1, :-1], values[-1, :-1], values[:-1, -1]
    errors, is_pairwise = abs(row * column - 1), (rest.diagonal() == 1).all()
    if np.allclose(row, np.nansum(rest, axis=0), rtol=0.02):
        # A priority is about 1 over its column's sum, so the two look like an element's.
        return not (values[-1, -1] == 1 and _on_scale(row) and not (errors > 0.05).any())
    if not is_named or (errors < 0.05).any():
        return False
    return bool(is_pairwise and (values[-1, -1] != 1 or np.isfinite(errors).all()))


def _on_scale(values: Floats) -> bool:
    """Whether all are 1 to 9, or their reciprocals."""
    ratios = np.maximum(values, 1 / np.maximum(values, 1e-9))
    return bool(((abs(ratios / ratios.round() - 1) < 0.011) & (ratios < 9.5)).all())


def is_calculated(header: str, column: Floats, matrix: Floats) -> bool:
    """Whether a column beside a matrix holds its priorities, sums or ranks."""
    sums, size = np.nansum(matrix, axis=1), len(matrix)
    if is_computed(header):
        ranks = sorted(column) == list(range(1, size + 1))
        if not (_on_scale(column) and "rank" not in key(header)) or ranks:
            return True
    if not column.any():
        return False
    means = np.nanprod(abs(matrix), axis=1) ** (1 / size)
    return is_whole(column) or any(np.allclose(column, each, rtol=0.02) for each in (sums, means))
