"""The LP for one item's cheapest mix of known sets of suppliers, by the primal simplex method.

The weights of the sets sum to 1, and those of the sets that contain supplier j sum to at most y(j).
The duals of those rows are the charges of a hull cut. A column without suppliers, whose cost is a
penalty, keeps the LP feasible.
"""

from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.exact.item_search import MAX_MEMBERS, KnownSets
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import inner_kernel

INTEGRAL = 1e-9
"""A y this close to 0 or 1 counts as equal to it."""
MAX_ROWS = 52
"""The LP stops when it has more rows."""

_MAX_PIVOTS = 300
_MIN_PIVOT = 1e-9
_TIE = 1e-12


class MixLp(NamedTuple):
    """Row 0 sums the weights. A supplier gets a row when a set that contains it enters."""

    inverse: Floats
    """[column, row]"""
    weights: Floats
    duals: Floats
    direction: Floats
    basic: Ints
    """Each row's basic set, or -1 for a slack or the penalty."""
    row_supplier: Ints
    supplier_row: Ints
    candidates: Ints
    """The known sets whose members all have a positive y."""


def mix_lp(suppliers: int, places: int) -> MixLp:
    rows = MAX_ROWS + MAX_MEMBERS
    return MixLp(
        inverse=np.zeros((rows, rows)),
        weights=np.zeros(rows),
        duals=np.zeros(rows),
        direction=np.zeros(rows),
        basic=np.zeros(rows, np.int64),
        row_supplier=np.zeros(rows, np.int64),
        supplier_row=np.zeros(suppliers, np.int64),
        candidates=np.zeros(places, np.int64),
    )


@inner_kernel
def start_mix(mix: MixLp, penalty: float) -> None:
    """Leaves one row, with all weight on the penalty."""
    for supplier in range(len(mix.supplier_row)):
        mix.supplier_row[supplier] = 0
    mix.inverse[0, 0], mix.weights[0], mix.duals[0], mix.basic[0] = 1.0, 1.0, penalty, -1


@inner_kernel
def solve_mix(
    mix: MixLp, known: KnownSets, item: int, y: Floats, rows: int, charges: Floats
) -> int:
    """Continues from a basis of `rows` rows, and updates `charges`. Returns the number of rows."""
    members, duals, direction, candidates = known.members[item], mix.duals, mix.direction, 0
    for place in range(known.counts[item]):
        fits = True
        for at in range(known.sizes[item, place]):
            fits &= y[members[place, at]] > INTEGRAL
        mix.candidates[candidates] = place
        candidates += fits
    for _ in range(_MAX_PIVOTS):
        entering, slack, reduced = -1, 0, -_TIE * duals[0]
        for row in range(1, rows):
            if duals[row] > -reduced:
                slack, reduced = row, -duals[row]
        for candidate in range(0 if slack else candidates):
            place = mix.candidates[candidate]
            total = known.costs[item, place] - duals[0]
            for at in range(known.sizes[item, place]):
                total += charges[members[place, at]]
            if total < reduced:
                entering, reduced = place, total
        if (entering < 0 and not slack) or rows > MAX_ROWS:
            break
        for row in range(rows):
            direction[row] = mix.inverse[slack, row]
        for at in range(0 if slack else known.sizes[item, entering]):
            if y[members[entering, at]] < 1 - INTEGRAL:
                rows = _add_member(mix, members[entering, at], y, rows)
        if not _pivot(mix, rows, entering, reduced):
            break
        for row in range(1, rows):
            charges[mix.row_supplier[row]] = max(-duals[row], 0.0)
    for row in range(rows):
        if mix.basic[row] >= 0:
            known.last_used[item, mix.basic[row]] = known.clock[0]
    return rows


@inner_kernel
def _add_member(mix: MixLp, supplier: int, y: Floats, rows: int) -> int:
    """Adds a member of the entering set to its column. Returns the number of rows."""
    if mix.supplier_row[supplier] == 0:
        for row in range(rows):
            mix.inverse[row, rows] = mix.inverse[rows, row] = 0.0
        mix.inverse[rows, rows], mix.weights[rows], mix.duals[rows] = 1.0, y[supplier], 0.0
        mix.supplier_row[supplier], mix.row_supplier[rows] = rows, supplier
        mix.basic[rows], mix.direction[rows], rows = -1, 0.0, rows + 1
    for row in range(rows):
        mix.direction[row] += mix.inverse[mix.supplier_row[supplier], row]
    return rows


@inner_kernel
def _pivot(mix: MixLp, rows: int, entering: int, reduced: float) -> bool:
    inverse, weights, direction = mix.inverse, mix.weights, mix.direction
    leaving, step = -1, np.inf
    for row in range(rows):
        if direction[row] > _MIN_PIVOT and (weights[row] + _TIE) / direction[row] < step:
            leaving, step = row, (weights[row] + _TIE) / direction[row]
    if leaving < 0:
        return False
    step = weights[leaving] / direction[leaving]
    for row in range(rows):
        weights[row] = max(weights[row] - step * direction[row], 0.0)
    weights[leaving], mix.basic[leaving] = step, entering
    for column in range(rows):
        factor = inverse[column, leaving] / direction[leaving]
        if factor != 0:
            for row in range(rows):
                inverse[column, row] -= factor * direction[row]
            inverse[column, leaving] = factor
            mix.duals[column] += reduced * factor
    return True
