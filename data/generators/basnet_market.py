"""The `market` family of `basnet`, which resembles real bids.

There is no `exp`, `log` or `pow` here: their last digit differs between platforms.
"""

import math

import numpy as np

from sourcebench.data.generators.random_stream import RandomStream
from sourcebench.models.numeric.arrays import Bools, Floats, Ints

_DISTRIBUTOR_SHARE = 0.1
_BID_CHANCE = 0.9
"""The chance that a supplier bids on an item of one of its categories."""
_MIN_BIDS = 3
_LIMITED_SHARE = 0.2
"""The share of the items that have limits on their defect and late rates."""


def draw(stream: RandomStream, suppliers: int, items: int) -> dict[str, Floats]:
    """The arrays of a feasible instance with no capacities."""
    categories = math.isqrt(items)
    category = np.sort(stream.uniform(0, categories - 1, (items,), 0)).astype(np.int64)
    bids = _bids(stream, _ranges(stream, categories, suppliers)[category])
    demand, list_price = _demands_and_list_prices(stream, items)
    price = (
        list_price[:, None]
        * _factors(stream, 0.15, suppliers)
        * _factors(stream, 0.08, categories, suppliers)[category]
        * _factors(stream, 0.08, items, suppliers)
    )
    return {
        "demand": demand,
        "price": np.where(bids, price.round(2), np.nan),
        "capacity": np.full(bids.shape, np.inf),
        **_rates_and_limits(stream, bids),
    }


def _ranges(stream: RandomStream, categories: int, suppliers: int) -> Bools:
    """[category, supplier] -> whether the supplier sells that category."""
    is_distributor = _fractions(stream, suppliers) < _DISTRIBUTOR_SHARE
    narrow = stream.uniform(0.05, 0.2, (suppliers,), 4)
    broad = stream.uniform(0.3, 0.5, (suppliers,), 4)
    count = np.maximum((np.where(is_distributor, broad, narrow) * categories).round(), 1)
    order = _fractions(stream, categories, suppliers)
    sells = _ranks(order, axis=0) < count
    return _with_enough_suppliers(sells, order)


def _bids(stream: RandomStream, sells: Bools) -> Bools:
    """[item, supplier] -> whether there is a bid. `sells` marks the suppliers of its category."""
    # The 1 puts the suppliers of other categories last.
    order = _fractions(stream, *sells.shape) + np.where(sells, 0, 1)
    bids = _with_enough_suppliers(order < _BID_CHANCE, order)
    idle = np.flatnonzero(~bids.any(axis=0))
    bids[order[:, idle].argmin(axis=0), idle] = True
    return bids


def _with_enough_suppliers(chosen: Bools, order: Floats) -> Bools:
    """Fills each row of `chosen` up to `_MIN_BIDS` suppliers, lowest `order` first."""
    return chosen | (_ranks(np.where(chosen, -1, order), axis=1) < _MIN_BIDS)


def _demands_and_list_prices(stream: RandomStream, items: int) -> tuple[Floats, Floats]:
    """Demands from 1 to about 10,000, and list prices from 0.5 to about 500 that fall with them."""
    bulk, chance = _fractions(stream, items), _fractions(stream, items)
    return _about_two_to(13.25 * bulk).round(), _about_two_to(6 * (1 - bulk) + 4 * chance - 1)


def _rates_and_limits(stream: RandomStream, bids: Bools) -> dict[str, Floats]:
    items, suppliers = bids.shape

    def rates(low: float, high: float) -> Floats:
        usual = stream.uniform(low, high, (suppliers,), 4)
        return np.where(bids, (usual * _factors(stream, 0.1, items, suppliers)).round(4), np.nan)

    defect, late = rates(0.005, 0.05), rates(0.01, 0.1)
    max_defect = stream.uniform(0.02, 0.04, (items,), 3)
    max_late = stream.uniform(0.04, 0.08, (items,), 3)
    is_limited = _fractions(stream, items) < _LIMITED_SHARE
    # Limits are raised, if need be, until the bid nearest to them meets both: so it is feasible.
    distance = np.maximum(defect / max_defect[:, None], late / max_late[:, None])
    nearest = np.arange(items), np.where(bids, distance, np.inf).argmin(axis=1)
    return {
        "defect_rate": defect,
        "late_rate": late,
        "max_defect_rate": np.where(is_limited, np.maximum(max_defect, defect[nearest]), np.nan),
        "max_late_rate": np.where(is_limited, np.maximum(max_late, late[nearest]), np.nan),
    }


def _fractions(stream: RandomStream, *shape: int) -> Floats:
    return stream.uniform(0, 1, shape, 9)


def _factors(stream: RandomStream, spread: float, *shape: int) -> Floats:
    return stream.uniform(1 - spread, 1 + spread, shape, 6)


def _ranks(values: Floats, axis: int) -> Ints:
    # A stable sort breaks ties in the same way everywhere.
    return values.argsort(axis=axis, kind="stable").argsort(axis=axis)


def _about_two_to(exponent: Floats) -> Floats:
    """2 to that power: exact at whole numbers, and a straight line between them."""
    whole = np.floor(exponent)
    return np.ldexp(1 + (exponent - whole), whole.astype(np.int32))
