"""The basis of the LP over the pool of cuts, and its updates.

One *key* cut of each item defines that item's cost, and stays outside the basis matrix (Dantzig &
Van Slyke 1967). Another cut of the item is then a row in y alone: it may not exceed the key. So
the matrix has one row per supplier, whatever the number of items.
"""

from typing import NamedTuple

import numpy as np

from sourcebench.models.basnet.exact.cut_pool import (
    IN_USE,
    CutPool,
    add_charges,
    add_cut,
    by_bidder,
    cut_at,
    dot,
)
from sourcebench.models.numeric.arrays import Floats, Ints
from sourcebench.models.numeric.jit import inner_kernel, kernel

BOUND, LIMIT = -2, -1
"""The rows that belong to no item: a supplier's y is at a bound, or the limit is reached."""

_DUAL_FEASIBILITY = 1e-5


class Basis(NamedTuple):
    """Row j is the bound on y(j), or else a cut or the limit, and y(j) is then basic."""

    keys: Ints
    """The place in the pool of each item's key."""
    key_weights: Floats
    """The keys' duals: 1, less the duals of the item's rows."""
    items: Ints
    """Each row's item, `BOUND` or `LIMIT`."""
    places: Ints
    duals: Floats
    norms: Floats
    inverse: Floats
    """[supplier, row]. Only the entries of basic suppliers are kept up to date."""
    y: Floats
    perturbation: Floats
    # The others are working arrays.
    row: Floats
    rates: Floats
    old_rows: Ints
    item_y: Floats
    item_work: Floats
    listed: Ints


def first_basis(pool: CutPool, suppliers: int) -> Basis:
    """Every y is at a bound, and every key is the item's least cost."""
    items, width = pool.bidders.shape
    return Basis(
        keys=np.zeros(items, np.int64),
        key_weights=np.ones(items),
        items=np.full(suppliers, BOUND, np.int64),
        places=np.zeros(suppliers, np.int64),
        duals=np.zeros(suppliers),
        norms=np.ones(suppliers),
        inverse=np.zeros((suppliers, suppliers)),
        y=np.zeros(suppliers),
        perturbation=np.random.default_rng(0).uniform(0.5, 1, suppliers) / suppliers,
        row=np.zeros(suppliers),
        rates=np.zeros(suppliers),
        old_rows=np.zeros((2, suppliers), np.int64),
        item_y=np.zeros(width),
        item_work=np.zeros(items),
        listed=np.zeros(items, np.int64),
    )


@inner_kernel
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for at in range(len(target)):
        target[at] += factor * source[at]


@inner_kernel
def load_row(pool: CutPool, basis: Basis, item: int, place: int, limit: int) -> tuple[float, float]:
    """Writes a constraint `row . y >= rhs` into `basis.row`. Returns `rhs` and the row's norm."""
    row = basis.row
    for supplier in range(len(row)):
        row[supplier] = -1.0 if item == LIMIT else 0.0
    if item == BOUND:
        row[place] = 1.0
    if item < 0:
        return -1.0 * limit, 1.0
    add_charges(pool, item, place, 1.0, row)
    add_charges(pool, item, basis.keys[item], -1.0, row)
    return pool.values[item, place] - pool.values[item, basis.keys[item]], np.sqrt(dot(row, row))


@inner_kernel
def express(basis: Basis) -> None:
    """Writes `basis.row` as a combination of the basis's rows, with the factors in `rates`."""
    for supplier in range(len(basis.y)):
        basis.rates[supplier] = basis.row[supplier] if basis.items[supplier] == BOUND else 0.0
    for supplier in range(len(basis.y)):
        if basis.items[supplier] != BOUND and basis.row[supplier] != 0:
            add_multiple(basis.rates, basis.row[supplier], basis.inverse[supplier])


@inner_kernel
def pivot(basis: Basis, leaving: int, item: int, place: int, norm: float, miss: float) -> None:
    """Puts the expressed row in place of row `leaving`, and moves y to remove its violation."""
    inverse, rates, items = basis.inverse, basis.rates, basis.items
    if items[leaving] == BOUND:
        for row in range(len(rates)):
            inverse[leaving, row] = row == leaving
        items[leaving] = LIMIT
    # A bound must be in the row of its supplier, so the row that is there moves.
    new_row = place if item == BOUND else leaving
    for supplier in range(len(rates)):
        if items[supplier] != BOUND:
            factor = inverse[supplier, leaving] / rates[leaving]
            if factor != 0:
                add_multiple(inverse[supplier], -factor, rates)
                basis.y[supplier] += factor * miss
            inverse[supplier, leaving] = inverse[supplier, new_row]
            inverse[supplier, new_row] = factor
    basis.duals[leaving], basis.duals[new_row] = basis.duals[new_row], basis.duals[leaving]
    items[leaving], basis.places[leaving] = items[new_row], basis.places[new_row]
    basis.norms[leaving] = basis.norms[new_row]
    items[new_row], basis.places[new_row], basis.norms[new_row] = item, place, norm


@inner_kernel
def swap_key(basis: Basis, row: int) -> None:
    """Makes the cut in `row` its item's key, and puts the old key in that row."""
    item, suppliers = basis.items[row], len(basis.y)
    for other in range(suppliers):
        if other != row and basis.items[other] == item:
            for supplier in range(suppliers):
                if basis.items[supplier] != BOUND:
                    basis.inverse[supplier, row] += basis.inverse[supplier, other]
    for supplier in range(suppliers):
        if basis.items[supplier] != BOUND:
            basis.inverse[supplier, row] *= -1.0
    basis.keys[item], basis.places[row] = basis.places[row], basis.keys[item]
    basis.key_weights[item], basis.duals[row] = basis.duals[row], basis.key_weights[item]


@inner_kernel
def refresh(
    pool: CutPool, basis: Basis, lower: Floats, upper: Floats, limit: int, noise: float
) -> float:
    """Computes the inverse, the duals and y from scratch. Returns the LP's value.

    The objective is perturbed by at most `noise`. Without that, many duals are 0 and pivots cycle.
    """
    items, y, sides = basis.items, basis.y, basis.rates
    while not _invert(pool, basis, limit, noise):
        for row in range(len(y)):  # rounding has spoilt the basis, so keep only the keys
            items[row] = BOUND
    _release_cuts(pool)
    for row in range(len(y)):
        if items[row] == BOUND:
            at_upper = basis.duals[row] < 0 if basis.duals[row] != 0 else y[row] > 0.5
            y[row] = sides[row] = upper[row] if at_upper else lower[row]
        else:
            sides[row] = load_row(pool, basis, items[row], basis.places[row], limit)[0]
    for row in range(len(y)):
        if items[row] != BOUND:
            y[row] = dot(basis.inverse[row], sides)
        if items[row] >= 0:
            pool.last_used[items[row], basis.places[row]] = IN_USE
    value = 0.0
    for item in range(len(basis.keys)):
        pool.last_used[item, basis.keys[item]] = IN_USE
        by_bidder(pool, item, y, basis.item_y)
        value += cut_at(pool, item, basis.keys[item], basis.item_y)
    return value


@inner_kernel
def _invert(pool: CutPool, basis: Basis, limit: int, noise: float) -> bool:
    """Pivots the rows in one by one. False if they are dependent, or a weight is negative."""
    items, old, suppliers = basis.items, basis.old_rows, len(basis.y)
    for row in range(suppliers):
        old[0, row], old[1, row] = items[row], basis.places[row]
        items[row], basis.norms[row] = BOUND, 1.0
    for entering in range(suppliers):
        if old[0, entering] != BOUND:
            norm = load_row(pool, basis, old[0, entering], old[1, entering], limit)[1]
            express(basis)
            leaving, size = -1, 1e-12 * norm
            for row in range(suppliers):
                if items[row] == BOUND != old[0, row] and abs(basis.rates[row]) > size:
                    leaving, size = row, abs(basis.rates[row])
            if leaving < 0:
                return False
            pivot(basis, leaving, old[0, entering], old[1, entering], norm, 0.0)
    for supplier in range(suppliers):
        basis.row[supplier] = -noise * basis.perturbation[supplier]
    for item in range(len(basis.keys)):
        add_charges(pool, item, basis.keys[item], -1.0, basis.row)
        basis.key_weights[item] = 1.0
    express(basis)
    for row in range(suppliers):
        basis.duals[row] = basis.rates[row]
        if items[row] >= 0:
            basis.key_weights[items[row]] -= basis.duals[row]
            if not min(basis.duals[row], basis.key_weights[items[row]]) > -_DUAL_FEASIBILITY:
                return False
    return True


@inner_kernel
def _release_cuts(pool: CutPool) -> None:
    for item in range(len(pool.counts)):
        for place in range(pool.counts[item]):
            pool.last_used[item, place] = min(pool.last_used[item, place], pool.clock[0])


@kernel
def load_basis(pool: CutPool, basis: Basis, items: Ints, values: Floats, charges: Floats) -> None:
    """Starts from a stored basis. `items` has an entry for each key, and then for each row."""
    _release_cuts(pool)
    cut = 0
    for at in range(len(items)):
        item, place, row = items[at], 0, at - len(basis.keys)
        if item >= 0:
            place = add_cut(pool, item, values[cut], charges[cut])
            pool.last_used[item, place], cut = IN_USE, cut + 1
        if row < 0:
            basis.keys[item] = place
        else:
            basis.items[row], basis.places[row] = item, place
