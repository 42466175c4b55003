"""Reads, checks and writes the keys for items, suppliers and offers in an instance file."""

from typing import Any

import numpy as np

from sourcebench.models.core.errors import InputError
from sourcebench.models.core.offers import OfferData
from sourcebench.models.core.schema import (
    Amount,
    InstanceSchema,
    Names,
    Share,
    distinct,
    matrix,
    nullable,
    vector,
)
from sourcebench.models.numeric.arrays import Floats

_RATES = ("defect_rate", "late_rate")
_AXES = ("item", "supplier")


class OfferSchema(InstanceSchema):
    items: Names
    suppliers: Names
    demand: list[Amount]
    price: list[list[Amount | None]]
    capacity: list[list[Amount | None]] | None = None
    defect_rate: list[list[Share | None]] | None = None
    late_rate: list[list[Share | None]] | None = None
    max_defect_rate: list[Share | None] | None = None
    max_late_rate: list[Share | None] | None = None


def read_offers(stored: OfferSchema, *, rates_need_limits: bool = True) -> dict[str, Any]:
    """The fields of an `OfferData`, after checking them."""
    shape = len(stored.items), len(stored.suppliers)

    def table(field: str, missing: float) -> Floats:
        rows = getattr(stored, field)
        if rows is None:
            return np.full(shape, missing)
        return matrix(field, rows, shape, _AXES, missing=missing)

    fields: dict[str, Any] = {
        "name": stored.name,
        "items": distinct("items", stored.items),
        "suppliers": distinct("suppliers", stored.suppliers),
        "demand": vector("demand", stored.demand, shape[0], "item"),
        "price": table("price", np.nan),
        "capacity": table("capacity", np.inf),
    }
    if not fields["demand"].any():
        raise InputError("demand is 0 for every item: nothing is bought. Give some item a demand.")
    for rate in _RATES:
        limit = f"max_{rate}"
        limits = getattr(stored, limit)
        is_unpaired = (getattr(stored, rate) is None) != (limits is None)
        if is_unpaired and (rates_need_limits or limits is not None):
            given, absent = (rate, limit) if limits is None else (limit, rate)
            raise InputError(f"{given} is given without {absent}: give both, or neither.")
        fields[rate] = table(rate, np.nan)
        limits = [None] * shape[0] if limits is None else limits
        fields[limit] = vector(limit, limits, shape[0], "item")
        needed = ~np.isnan(fields["price"]) & ~np.isnan(fields[limit])[:, None]
        for item, supplier in np.argwhere(needed & np.isnan(fields[rate]))[:1]:
            raise InputError(
                f"{rate}[{item}][{supplier}] is null, but {stored.suppliers[supplier]!r} offers "
                f"{stored.items[item]!r}, which has a {limit}. Give the rate, or a null price."
            )
    return fields


def write_offers(instance: OfferData) -> dict[str, Any]:
    document: dict[str, Any] = {
        "name": instance.name,
        "items": list(instance.items),
        "suppliers": list(instance.suppliers),
        "demand": instance.demand.tolist(),
        "price": nullable(instance.price),
    }
    for fields in (("capacity",), *((rate, f"max_{rate}") for rate in _RATES)):
        if any(np.isfinite(getattr(instance, field)).any() for field in fields):
            document |= {field: nullable(getattr(instance, field)) for field in fields}
    return document
