"""Random `tender` instances: a `basnet` instance, with commercial terms that keep it feasible."""

from dataclasses import fields
from typing import Annotated, Any

import numpy as np

from sourcebench.data.generators import basnet
from sourcebench.data.generators.random_stream import RandomStream
from sourcebench.models.core.errors import InputError, short_repr, unknown
from sourcebench.models.core.offer_schema import write_offers
from sourcebench.models.core.schema import FORMAT, nullable
from sourcebench.models.numeric.arrays import Floats
from sourcebench.models.tender.problem import TenderInstance

_TERMS = (
    *("min_order", "price_breaks", "fixed_cost", "total_capacity", "rebates"),
    *("max_share", "single_award", "required", "excluded"),
)
_BREAKS = (0.25, 0.5), (0.55, 0.95), (1.02, 1.5)
"""The range of each price break's quantity, as a share of the largest useful order."""


def generate(
    *,
    suppliers: Annotated[int, "how many suppliers"],
    items: Annotated[int, "how many items"],
    family: Annotated[basnet.Family, "the offers, as for basnet; market by default"] = "market",
    terms: Annotated[
        str, "keys with commas between them, all or none; min_order,price_breaks by default"
    ] = "min_order,price_breaks",
    goals: Annotated[str, "the objectives; cost,suppliers by default"] = "cost,suppliers",
    seed: int,
) -> TenderInstance:
    """A feasible instance, the same on every platform.

    Args:
        suppliers: How many suppliers.
        items: How many items.
        family: The family of `basnet` that gives the offers.
        terms: The keys to add, with commas between them, or `all` or `none`.
        goals: The objectives, with commas between them.
        seed: Selects one instance of that kind and size.
    """
    wanted, objectives = _read_terms(terms), _words("goals", goals)
    offers = basnet.generate(suppliers=suppliers, items=items, family=family, seed=seed)
    stream = RandomStream("tender", family, suppliers, items, seed)
    draw = _Terms(stream, offers, family)
    # Every term is drawn, so that adding one leaves the others as they were.
    drawn = {key: getattr(draw, key)() for key in _TERMS}
    document = write_offers(offers) | {key: drawn[key] for key in wanted}
    if family == "market":
        document["capacity"] = nullable(draw.capacity)
    name = f"tender-{family}-{suppliers}x{items}-{seed:02d}"
    head = {"format": FORMAT, "problem": "tender", "name": name, "objectives": objectives}
    return TenderInstance.from_document(document | head)


def _words(name: str, text: object) -> list[str]:
    if not isinstance(text, str):
        raise InputError(f"{name} is {short_repr(text)}: give names with commas between them.")
    return [word.strip() for word in text.split(",")]


def _read_terms(text: str) -> list[str]:
    words = [word.replace("-", "_") for word in _words("terms", text)]
    for word in words:
        if word not in (choices := (*_TERMS, "all", "none")):
            raise InputError(unknown("term", word, choices))
    return [key for key in _TERMS if key in words or "all" in words]


class _Terms:
    """Draws each term so that it admits one plan, which comes from random suppliers."""

    def __init__(self, stream: RandomStream, offers: Any, family: str) -> None:
        self._stream, self._offers, self._demand = stream, offers, offers.demand[:, None]
        self._items, self._suppliers = offers.price.shape
        self._digits = 4 if family == "uniform" else 0
        # Unlike the cheapest plan, the plan at random prices leaves the terms room to bind.
        data = {each.name: getattr(offers, each.name) for each in fields(offers)}
        prices = np.where(offers.usable, self._uniform(1, 2, *offers.price.shape), np.nan)
        shares = type(offers)(**data | {"price": prices}).evaluator.shares(
            np.ones(self._suppliers, dtype=np.bool_)
        )
        self._plan = (shares * self._demand).round(6)
        self.capacity = offers.capacity
        if family == "market":
            limited = np.ceil(self._uniform(0.3, 1.6, *prices.shape) * self._demand)
            is_limited = self._uniform(0, 1, *prices.shape) < 0.5
            self.capacity = np.where(is_limited, np.maximum(limited, np.ceil(self._plan)), np.inf)
        self._largest = np.minimum(self.capacity, self._demand)
        self._spend = (
            np.nan_to_num(offers.price * self._demand) / offers.usable.sum(axis=1)[:, None]
        )

    def _uniform(self, low: float, high: float, *shape: int) -> Floats:
        return self._stream.uniform(low, high, shape, 6)

    def min_order(self) -> list[Any]:
        shares = self._uniform(0.1, 0.6, self._items, self._suppliers)
        shares *= np.where(self._uniform(0, 1, *shares.shape) < 0.1, 2.5, 1.0)
        least = np.minimum((shares * self._largest).round(self._digits), self.capacity)
        least = np.where(
            self._plan > 0, np.minimum(least, np.floor(self._plan - 1e-6).clip(0)), least
        )
        return nullable(np.where(self._offers.usable, least, 0.0))

    def price_breaks(self) -> list[dict[str, Any]]:
        offers, shape = self._offers, self._largest.shape
        start, price, steps = np.zeros(shape), offers.price, []
        reach = np.minimum(self.capacity / _BREAKS[-1][1], self._demand)
        for low, high in _BREAKS:
            drawn = (self._uniform(low, high, *shape) * reach).round(self._digits)
            start = np.maximum(drawn, (start + 10.0**-self._digits).round(self._digits))
            price = (price * self._uniform(0.92, 0.98, *shape)).round(4)
            steps.append((start, price))
        return [
            {
                "item": offers.items[item],
                "supplier": offers.suppliers[supplier],
                "from": float(start[item, supplier]),
                "price": float(price[item, supplier]),
            }
            for item, supplier in np.argwhere(offers.usable)
            for start, price in steps
        ]

    def fixed_cost(self) -> list[float]:
        typical = self._spend.sum() / self._suppliers
        return list((self._uniform(0.01, 0.08, self._suppliers) * typical).round().tolist())

    def total_capacity(self) -> list[float]:
        factors = self._uniform(1.2, 3, self._suppliers)
        typical = (
            self._offers.usable * self._demand / self._offers.usable.sum(axis=1)[:, None]
        ).sum(axis=0)
        return list(np.ceil(factors * np.maximum(self._plan.sum(axis=0), typical)).tolist())

    def rebates(self) -> list[dict[str, Any]]:
        starts = self._uniform(1, 2.5, self._suppliers) * self._spend.sum(axis=0)
        rates = self._stream.uniform(0.01, 0.04, (self._suppliers,), 3)
        has_rebate = self._uniform(0, 1, self._suppliers) < 0.3
        has_rebate[starts.argmax()] = True
        return [
            {
                "supplier": self._offers.suppliers[supplier],
                "from_spend": float(tier * np.ceil(starts[supplier])),
                "rate": float(tier * rates[supplier]),
            }
            for supplier in np.flatnonzero(has_rebate)
            for tier in (1, 2)
        ]

    def max_share(self) -> list[float | None]:
        """For some of the items that the plan splits, or could split at no risk."""
        shares = self._stream.uniform(0.5, 0.8, (self._items,), 1)
        needed = np.ceil(100 * self._plan.max(axis=1) / self._demand[:, 0] + 1e-3) / 100
        is_drawn = self._uniform(0, 1, self._items) < 0.3
        return nullable(np.where(is_drawn, np.maximum(shares, needed).clip(max=1), np.nan))

    def single_award(self) -> list[bool]:
        is_whole = np.count_nonzero(self._plan, axis=1) == 1
        return list((is_whole & (self._uniform(0, 1, self._items) < 0.25)).tolist())

    def required(self) -> list[str]:
        return self._one_of(self._plan.max(axis=0) >= 1)

    def excluded(self) -> list[str]:
        return self._one_of(~self._plan.any(axis=0))

    def _one_of(self, candidates: np.ndarray) -> list[str]:
        draws = self._uniform(1, 2, self._suppliers) * candidates
        return [self._offers.suppliers[draws.argmax()]] if candidates.any() else []
