"""Removes the rounding errors of a solver from order quantities."""

import numpy as np

from sourcebench.models.numeric.arrays import Floats

_NOISE = 1e-14


def rounded(quantities: Floats, demand: Floats) -> Floats:
    """`quantities[item, supplier]` with 40 for 39.99999999999999, and 0 for a trace."""
    quantities = np.where(quantities > _NOISE * demand[:, None], quantities, 0.0)
    amounts = quantities[quantities > 0]
    short = np.array([float(f"{amount:.11g}") for amount in amounts.tolist()])
    is_near = np.abs(short - amounts) <= 100 * _NOISE * amounts
    quantities[quantities > 0] = np.where(is_near, short, amounts)
    return quantities
