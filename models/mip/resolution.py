"""The option `resolution`: how near to a known point the search does not look for others."""

import math

import numpy as np

from sourcebench.models.core.errors import InputError, short_repr
from sourcebench.models.mip.steps import ObjectiveSteps
from sourcebench.models.numeric.arrays import Floats, Ints

_DEFAULTS = {2: "1%", 3: "5%", 4: "10%"}
"""For a front that may be infinite, by the number of objectives. With more it is `_COARSEST`."""
_COARSEST = "20%"
_MIN_SLACKS = 10
"""A continuous objective's finest resolution, in multiples of its tolerance."""


class Resolution:
    """For each objective, an amount or a percentage of its range over the points found so far."""

    def __init__(self, text: str, scaling: ObjectiveSteps) -> None:
        self._scaling, count = scaling, len(scaling.step)
        if text.lower() == "auto":
            text = "0" if scaling.is_finite else _DEFAULTS.get(count, _COARSEST)
        parts = [part.strip() for part in text.split(",")]
        parts *= count if len(parts) == 1 else 1
        numbers = np.array([_number(part.removesuffix("%")) for part in parts])
        if len(parts) != count or not ((numbers >= 0) & (numbers <= 1e15)).all():
            raise InputError(
                f"option resolution is {short_repr(text)}: it must be one value for all "
                f"objectives, or {count} with commas between them. Give amounts, as in 0.5, "
                "or percentages of an objective's range, as in 1%."
            )
        if np.count_nonzero(scaling.continuous & (numbers == 0)) > 1:
            raise InputError(
                f"option resolution is {short_repr(text)}: only one continuous objective may have "
                "0, since the front can have infinitely many points. Give more, such as 0.1%."
            )
        relative = np.array([part.endswith("%") for part in parts])
        self._shares = numbers * relative / 100
        self.amounts: Floats = numbers * ~relative
        """In each objective's own unit. They only grow."""
        self.applies = numbers > 0

    def update(self, front: Ints) -> None:
        """Takes the ranges from the non-dominated vectors in `front`."""
        scaling = self._scaling
        totals, least = scaling.totals(front), scaling.totals(front + _MIN_SLACKS * scaling.slack)
        wanted = np.maximum(self._shares * np.ptp(totals, axis=0), (least - totals).max(axis=0))
        self.amounts = np.maximum(self.amounts, wanted * scaling.step)

    def covered_from(self, vector: Ints) -> Ints:
        """The least vector that is within the resolution of `vector`."""
        scaling = self._scaling
        # A little is kept for the tolerances, which the certified resolution includes.
        amounts = self.amounts * np.where(scaling.continuous, 0.999, 1.0)
        moved = scaling.steps(scaling.totals(vector) - amounts / scaling.step)
        least = np.ceil(moved - 1e-9).astype(np.int64) + 2 * scaling.slack
        return np.where(self.applies, least, vector)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
