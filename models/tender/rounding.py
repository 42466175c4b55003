"""Removes the rounding errors of a solver from order quantities."""

import numpy as np

from sourcebench.models.numeric.arrays import Floats

_NOISE = 1e-14


def rounded(shares: Floats, demand: Floats) -> Floats:
    """The quantities for `shares[item, supplier]` of the demands: 40, and not 39.99999999999999."""
    quantities = np.where(shares > _NOISE, shares, 0.0) * demand[:, None]
    amounts = quantities[quantities > 0]
    short = np.array([float(f"{amount:.11g}") for amount in amounts.tolist()])
    is_near = np.abs(short - amounts) <= 100 * _NOISE * amounts
    quantities[quantities > 0] = np.where(is_near, short, amounts)
    return quantities
