"""Checks that each bidder is one: that it has offers, which are not computed from the others."""

import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, permutations

from sourcebench.data.readers.bids.offer import Offer
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import Reading
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_amount
from sourcebench.models.core.errors import listed, short_repr

_WITHHELD = re.compile("not (provided|available|submitted)", re.IGNORECASE)
_MONEY = re.compile("price|cost|amount|total|lump", re.IGNORECASE)
_COMPARED_ITEMS, _COMPARED_BIDDERS = 40, 24
_FEWEST_DIGITS = 5
"""Whole numbers with fewer digits in all often fit some formula by chance."""
_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "the lowest": min,
    "the highest": max,
    "the mean": statistics.fmean,
    "the median": statistics.median,
    "the sum": sum,
    "the range": lambda prices: max(prices) - min(prices),
    "the standard deviation": lambda prices: statistics.stdev(prices) if len(prices) > 1 else 0,
}

_Prices = Sequence[float | None]
"""A bidder's price for each item."""


def check_each_has_offers(
    offers: Sequence[Offer], totals: Sequence[tuple[str, Cell]], reading: Reading
) -> None:
    """Asks about a bidder with no price, if the table shows that it did bid. Else it warns."""
    priced = {offer.supplier for offer in offers if offer.values["price"] is not None}
    unpriced: dict[str, list[Offer]] = {}
    for offer in offers if priced else ():
        if offer.supplier not in priced:
            unpriced.setdefault(offer.supplier, []).append(offer)
    for name, own in unpriced.items():
        cells = [offer.cell("price") for offer in own]
        amounts = [cell for each, cell in totals if each == name]
        amounts += filter(is_amount, (offer.cell("extension") for offer in own))
        unclear = [cell for cell in cells if _WITHHELD.fullmatch(cell.text) and len(cells) > 1]
        if reading.keeps(name):
            continue
        if not (amounts or unclear):
            reading.warn(cells[0], f"{short_repr(name)} has no offers.", topic="no offers")
            continue
        cell = (amounts or unclear)[0]
        reading.ask(
            cell,
            f"{short_repr(name)} has {short_repr(cell.text)} here, and no price for any item. "
            f"Fill its prices in, or add {flag('ignore', name)} to go on without it.",
        )


def ask_about_other_prices(offers: Sequence[Offer], reading: Reading) -> None:
    """Asks about an unused column, such as Lump Sum, with amounts only where a price is missing."""
    unpriced = [offer for offer in offers if offer.values["price"] is None]
    amounts = {t.series: (o, t.cell) for o in unpriced for t in o.terms(None) if is_amount(t.cell)}
    for series, (offer, cell) in amounts.items():
        if series.is_row or not _MONEY.search(series.label):
            continue
        rows = (
            each.line.row for each in offers if each.bidder is offer.bidder and each.values["price"]
        )
        if not any(is_amount(row[cell.column]) for row in rows):
            reading.ask(
                cell,
                f"{short_repr(offer.supplier)} has an amount for {short_repr(offer.item)} here, "
                f"but no unit price. Fill that in, add {flag('column', f'extension={series.name}')}"
                f" if this is for the whole quantity, or add {flag('ignore', series.name)}.",
            )


def ask_about_computed(
    offers: Sequence[Offer], demands: _Prices, items: Sequence[str], reading: Reading
) -> None:
    """Asks about a bidder whose prices are a formula of the others', as a helper column's are."""
    rows = {item: index for index, item in enumerate(islice(items, _COMPARED_ITEMS))}
    prices: dict[str, list[float | None]] = {}
    cells: dict[str, Cell] = {}
    for offer in offers:
        if offer.item in rows:
            cells.setdefault(offer.supplier, offer.cell("price"))
            column = prices.setdefault(offer.supplier, [None] * len(rows))
            column[rows[offer.item]] = offer.values["price"]
    names = sorted(prices, key=lambda name: cells[name].column)
    # Helper columns stand after the bidders, or else before all of them.
    sources = {name: names[:n] for n, name in list(enumerate(names))[-_COMPARED_BIDDERS:] if n}
    found: list[str] = []
    for name, others in [*sources.items(), *((first, names[1:]) for first in names[:1])]:
        if reading.keeps(name) or (found and name == names[0]):
            continue
        columns: dict[str, _Prices] = {
            other: prices[other] for other in others if other not in found
        }
        if formula := _formula(name, prices[name], columns, demands):
            found.append(name)
            reading.confirms(cells[name], name, f"is, on every row, {formula}")


def _formula(
    name: str, target: _Prices, others: dict[str, _Prices], demands: _Prices
) -> str | None:
    rows = [row for row, price in enumerate(target) if price is not None]
    is_whole = all((each[row] or 0) % 1 == 0 for each in (target, *others.values()) for row in rows)
    digits = sum(len(f"{target[row]:.0f}") for row in rows)
    if len({target[row] for row in rows}) < 2 or (is_whole and digits < _FEWEST_DIGITS):
        return None
    if any(all(other[row] == target[row] for row in rows) for other in others.values()):
        return None  # a bidder may match another
    for formula, value in _formulas(name, target, others, rows[0]):
        for by_demand in (False, True):
            expected = ((value(row), (demands[row] or 0) if by_demand else 1, row) for row in rows)
            if all(e is not None and _matches(target[row] or 0, e * k) for e, k, row in expected):
                return f"{formula} times the quantity" if by_demand else formula
    return None


def _formulas(
    name: str, target: _Prices, others: dict[str, _Prices], first: int
) -> Iterator[tuple[str, Callable[[int], float | None]]]:
    def of(function: Callable[[list[float]], float], *names: str) -> Callable[[int], float | None]:
        def value(row: int) -> float | None:
            prices = [price for each in names if (price := others[each][row]) is not None]
            return function(prices) if prices else None

        return value

    names = list(others)
    for count in range(len(names), max(1, len(names) - 3), -1):
        for statistic, function in _STATISTICS.items():
            yield f"{statistic} of {listed(names[:count], 4)}", of(function, *names[:count])
    for other in names[:_COMPARED_BIDDERS]:
        yield f"the price of {other}", of(sum, other)
        if other.casefold() in name.casefold() and (price := others[other][first]):
            factor = (target[first] or 0) / price
            yield f"{factor:.3g} times {other}", of(partial(_times, factor), other)
    for one, other in permutations(names[:_COMPARED_BIDDERS], 2) if len(names) < 8 else ():
        yield f"{one} less {other}", of(lambda prices: prices[0] - prices[-1], one, other)
        yield f"{one} divided by {other}", of(lambda p: p[0] / (p[-1] or 1), one, other)


def _times(factor: float, prices: list[float]) -> float:
    return factor * prices[0]


def _matches(value: float, expected: float) -> bool:
    """Allows for rounding to cents, or to whole numbers in the hundreds."""
    is_whole = value >= 500 and value % 1 == 0
    return abs(value - expected) <= (0.51 if is_whole else min(0.0051, 0.02 * value) + 1e-9)
