"""Finds the unit of which rounded numbers are whole multiples, such as 0.01 or 1/3."""

import math
from fractions import Fraction

import numpy as np

from sourcebench.models.numeric.arrays import Floats, Ints


def common_unit(values: Floats, error: Floats, minimum: float) -> Fraction | None:
    """A unit of at least `minimum` of which every value is a multiple, to within its `error`."""
    if len(values) == 0:
        return Fraction(1)

    def misfits(unit: Fraction) -> Ints:
        return np.flatnonzero(np.abs(np.rint(values / float(unit)) * float(unit) - values) > error)

    # Decimals come first: with a large constant added, a simpler fraction may fit by chance.
    coarsest = unit = Fraction(10) ** math.floor(math.log10(np.abs(values).max()))
    while unit >= minimum:
        if len(misfits(unit)) == 0:
            return unit
        unit /= 10
    unit = min(coarsest, Fraction(1))
    while unit >= minimum:
        if len(wrong := misfits(unit)) == 0:
            return unit
        value, within = Fraction(values[wrong[0]]) / unit, Fraction(error[wrong[0]]) / unit
        unit /= max(2, _simplest_between(value - within, value + within).denominator)
    return None


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in an interval, by continued fractions."""
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    integer = math.floor(low)
    return integer + 1 / _simplest_between(1 / (high - integer), 1 / (low - integer))
