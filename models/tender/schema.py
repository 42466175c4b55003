"""Reads, checks and writes the content of a `tender` instance file."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from sourcebench.models.core.errors import InputError, listed, short_repr, unknown
from sourcebench.models.core.offer_schema import OfferSchema, read_offers, write_offers
from sourcebench.models.core.schema import (
    Amount,
    Schema,
    Share,
    distinct,
    matrix,
    nullable,
    parse,
    vector,
)
from sourcebench.models.numeric.arrays import Bools
from sourcebench.models.tender.instance import (
    DEFAULT_OBJECTIVES,
    OBJECTIVES,
    RATE_KEYS,
    PriceBreak,
    Rebate,
    TenderData,
)


def _name_or_position(value: Any) -> Any:
    if type(value) not in (str, int):
        raise ValueError("it should be a name, or a position from 0")
    return value


_Reference = Annotated[str | int, BeforeValidator(_name_or_position)]


class _PriceBreakSchema(Schema):
    item: _Reference
    supplier: _Reference
    start: Amount = Field(alias="from")
    price: Amount


class _RebateSchema(Schema):
    supplier: _Reference
    from_spend: Amount
    rate: Share


class _TenderSchema(OfferSchema):
    fixed_cost: list[Amount | None] | None = None
    total_capacity: list[Amount | None] | None = None
    min_order: list[list[Amount | None] | None] | None = None
    price_breaks: list[_PriceBreakSchema | None] | None = None
    rebates: list[_RebateSchema | None] | None = None
    max_share: list[Share | None] | None = None
    single_award: list[Literal[True, False, 0, 1] | None] | None = None
    required: list[_Reference | None] | None = None
    excluded: list[_Reference | None] | None = None
    objectives: list[str] | None = None


def read_fields(document: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a `TenderData`, after checking them."""
    stored = parse(_TenderSchema, document)
    fields = read_offers(stored, rates_need_limits=False)
    items, suppliers = _Positions("item", stored.items), _Positions("supplier", stored.suppliers)
    for key, names, missing in (
        ("fixed_cost", suppliers, 0.0),
        ("total_capacity", suppliers, np.inf),
        ("max_share", items, np.inf),
        ("single_award", items, 0.0),
    ):
        values = [None] * len(names) if getattr(stored, key) is None else getattr(stored, key)
        fields[key] = vector(key, values, len(names), names.kind, missing=missing)
    shape = len(items), len(suppliers)
    given = [None] * shape[0] if stored.min_order is None else stored.min_order
    rows = [[None] * shape[1] if row is None else row for row in given]
    return fields | {
        "single_award": fields["single_award"] > 0,
        "min_order": matrix("min_order", rows, shape, ("item", "supplier"), missing=0.0),
        "price_breaks": _price_breaks(stored, items, suppliers),
        "rebates": _rebates(stored, suppliers),
        "required": suppliers.mask("required", stored.required),
        "excluded": suppliers.mask("excluded", stored.excluded),
        "objective_names": _objectives(stored, fields),
    }


class _Positions:
    """Finds the item or supplier that a term refers to."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind, self._positions = kind, {name: index for index, name in enumerate(names)}

    def __len__(self) -> int:
        return len(self._positions)

    def find(self, place: str, reference: str | int) -> int:
        if isinstance(reference, int) and 0 <= reference < len(self):
            return reference
        if not isinstance(reference, str) or reference not in self._positions:
            raise InputError(f"{place}: {unknown(self.kind, reference, self._positions)}")
        return self._positions[reference]

    def mask(self, key: str, references: Sequence[str | int | None] | None) -> Bools:
        mask = np.zeros(len(self), dtype=np.bool_)
        for index, reference in enumerate(references or ()):
            if reference is not None:
                mask[self.find(f"{key}[{index}]", reference)] = True
        return mask


def _price_breaks(
    stored: _TenderSchema, items: _Positions, suppliers: _Positions
) -> tuple[PriceBreak, ...]:
    prices: dict[tuple[int, int, float], float] = {}
    for index, each in enumerate(stored.price_breaks or ()):
        if each is None:
            continue
        place = f"price_breaks[{index}]"
        item, supplier = items.find(place, each.item), suppliers.find(place, each.supplier)
        offer = f"{stored.items[item]!r} from {stored.suppliers[supplier]!r}"
        if stored.price[item][supplier] is None:
            raise InputError(
                f"{place} is for {offer}, but price[{item}][{supplier}] is null: a break needs a "
                "base price. Give one, with a min_order if smaller orders are not offered."
            )
        if (first := prices.setdefault((item, supplier, each.start), each.price)) != each.price:
            raise InputError(
                f"{place}.price is {each.price:.15g}, but {offer} already costs {first:.15g} from "
                f"{each.start:.15g} units on. Keep one of the two breaks."
            )
    rows = sorted(prices.items())
    return tuple(PriceBreak(i, j, start + 0.0, price + 0.0) for (i, j, start), price in rows)


def _rebates(stored: _TenderSchema, suppliers: _Positions) -> tuple[Rebate, ...]:
    rates: dict[tuple[int, float], float] = {}
    for index, each in enumerate(stored.rebates or ()):
        if each is None:
            continue
        supplier = suppliers.find(f"rebates[{index}]", each.supplier)
        if (first := rates.setdefault((supplier, each.from_spend), each.rate)) != each.rate:
            raise InputError(
                f"rebates[{index}].rate is {each.rate:.15g}, but {stored.suppliers[supplier]!r} "
                f"already returns {first:.15g} from a spend of {each.from_spend:.15g}. Keep one "
                "of the two rebates."
            )
    return tuple(Rebate(j, start + 0.0, rate + 0.0) for (j, start), rate in sorted(rates.items()))


def _objectives(stored: _TenderSchema, fields: Mapping[str, Any]) -> tuple[str, ...]:
    if stored.objectives is None:
        return DEFAULT_OBJECTIVES
    names = distinct("objectives", stored.objectives)
    for index, name in enumerate(names):
        if name not in OBJECTIVES:
            raise InputError(f"objectives[{index}]: {unknown('objective', name, OBJECTIVES)}")
    if len(names) < 2:
        raise InputError(
            f"objectives is {short_repr(list(names))}: a front needs two or more. "
            f"Choose from: {listed(OBJECTIVES)}."
        )
    for name, key in RATE_KEYS.items():
        missing = ~np.isnan(fields["price"]) & np.isnan(fields[key]) & (name in names)
        for item, supplier in np.argwhere(missing)[:1]:
            absent = getattr(stored, key) is None
            fault = f"{key} is missing" if absent else f"{key}[{item}][{supplier}] is null"
            raise InputError(
                f"{fault}, but {stored.suppliers[supplier]!r} offers {stored.items[item]!r}, and "
                f"{name} is an objective. Give a rate for every offer, or drop that objective."
            )
    return names


def write_fields(instance: TenderData) -> dict[str, Any]:
    """The keys of a file. A term that the instance does not use is left out."""
    items, suppliers, names = instance.items, instance.suppliers, instance.objective_names
    terms = {
        "fixed_cost": instance.fixed_cost.any() and instance.fixed_cost.tolist(),
        "total_capacity": np.isfinite(instance.total_capacity).any()
        and nullable(instance.total_capacity),
        "min_order": instance.min_order.any() and instance.min_order.tolist(),
        "price_breaks": [
            {"item": items[item], "supplier": suppliers[supplier], "from": start, "price": price}
            for item, supplier, start, price in instance.price_breaks
        ],
        "rebates": [
            {"supplier": suppliers[supplier], "from_spend": start, "rate": rate}
            for supplier, start, rate in instance.rebates
        ],
        "max_share": np.isfinite(instance.max_share).any() and nullable(instance.max_share),
        "single_award": instance.single_award.any() and instance.single_award.tolist(),
        "required": [suppliers[index] for index in np.flatnonzero(instance.required)],
        "excluded": [suppliers[index] for index in np.flatnonzero(instance.excluded)],
        "objectives": names != DEFAULT_OBJECTIVES and list(names),
    }
    return write_offers(instance) | {key: value for key, value in terms.items() if value}
