"""The draws of Basnet & Weintraub (2009), section 5.1: the families `uniform` and `whole`."""

import numpy as np

from sourcebench.data.generators.random_stream import RandomStream
from sourcebench.models.basnet.problem import BasnetInstance
from sourcebench.models.numeric.arrays import Floats

_ACCEPTABLE_RATE = 0.03
_MIN_CAPACITY_PER_DEMAND = 2.5
_CAPACITY_GROWTH = 1.5


def draw(stream: RandomStream, suppliers: int, items: int, decimals: int) -> dict[str, Floats]:
    """The arrays of a feasible instance. Demands, prices and capacities have `decimals` places.

    An item that is infeasible even with all suppliers is drawn again. Items are independent, so
    this has the distribution of redrawing the whole instance.
    """
    fields = _draw_once(stream, suppliers, items, decimals)
    unchecked, all_suppliers = np.arange(items), np.ones(suppliers, dtype=np.bool_)
    while len(unchecked):
        evaluator = numbered_instance("", {k: v[unchecked] for k, v in fields.items()}).evaluator
        unchecked = unchecked[
            [not evaluator.serves(row, all_suppliers) for row in range(len(unchecked))]
        ]
        for name, values in _draw_once(stream, suppliers, len(unchecked), decimals).items():
            fields[name][unchecked] = values
    return fields


def _draw_once(
    stream: RandomStream, suppliers: int, items: int, decimals: int
) -> dict[str, Floats]:
    shape, grid = (items, suppliers), 10**decimals
    demand = stream.uniform(1, 100, (items,), decimals)
    capacity = stream.uniform(1, 50, shape, decimals)
    # In whole steps of the grid, so that rounding errors in the sum cannot change the comparison.
    units, needed = (capacity * grid).round(), _MIN_CAPACITY_PER_DEMAND * (demand * grid).round()
    # This ends because every capacity grows: the smallest, 1, becomes 1.5, which rounds to 2.
    while (short := units.sum(axis=1) < needed).any():
        units[short] = (units[short] * _CAPACITY_GROWTH).round()
    return {
        "demand": demand,
        "capacity": units / grid,
        "price": stream.uniform(1, 10, shape, decimals),
        "defect_rate": stream.uniform(0.01, 0.05, shape, 6),
        "late_rate": stream.uniform(0.01, 0.05, shape, 6),
        "max_defect_rate": np.full(items, _ACCEPTABLE_RATE),
        "max_late_rate": np.full(items, _ACCEPTABLE_RATE),
    }


def numbered_instance(name: str, fields: dict[str, Floats]) -> BasnetInstance:
    """The instance with these arrays, whose items are I1, I2, ... and suppliers S1, S2, ..."""
    items, suppliers = fields["price"].shape
    return BasnetInstance(
        name=name,
        items=tuple(f"I{number + 1}" for number in range(items)),
        suppliers=tuple(f"S{number + 1}" for number in range(suppliers)),
        **fields,
    )
