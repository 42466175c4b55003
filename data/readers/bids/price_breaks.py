"""Reads minimum orders and price breaks: from a row for each tier, or from further columns."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sourcebench.data.readers.bids.offer import Offer
from sourcebench.data.readers.bids.offers import Offers
from sourcebench.data.readers.bids.repeats import tier_of, tier_range
from sourcebench.data.readers.bids.terms import Term
from sourcebench.data.readers.bids.tiers import quantities_in_header
from sourcebench.data.readers.bids.values import term_error
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import Reading
from sourcebench.data.tables.numbers import is_absent, is_amount
from sourcebench.models.core.errors import short_repr


class _Tier(NamedTuple):
    start: float
    end: float | None
    price: float


def read_quantity_terms(
    offers: Offers, content: dict[str, Any], reading: Reading
) -> dict[str, Any]:
    """`min_order` and `price_breaks`, if any. A last tier's end lowers `content`'s capacity."""
    rows = {item: index for index, item in enumerate(offers.items)}
    columns = {supplier: index for index, supplier in enumerate(offers.suppliers)}
    minimums = [[0.0] * len(columns) for _ in rows]
    breaks: list[dict[str, Any]] = []
    for (item, supplier), found in offers.bids.items():
        first, row, column = found[0], rows[item], columns[supplier]
        if not first.has_terms and not found[-1].has_terms:
            continue
        tiers = sorted(
            (tier for offer in found for tier in _tiers(offers, offer)), key=lambda t: t[0]
        )
        _check_discount(first, tiers[0], reading)
        stated = first.term("min_order")
        least = tier_range(stated, first, offers.values)[0]
        minimums[row][column] = max(least, tiers[0].start if tiers[0].start > 1 else 0)
        content["price"][row][column] = tiers[0].price
        later = {tier.start: tier.price for tier in tiers if tier.start > max(tiers[0].start, 1)}
        if len(later) < len(set(tiers[1:])):
            raise first.cell("price").error(
                f"{short_repr(supplier)} has two prices for {short_repr(item)} from the same "
                "quantity. Keep one."
            )
        breaks += (
            {"item": item, "supplier": supplier, "from": q, "price": p} for q, p in later.items()
        )
        if end := tiers[-1].end:
            content["capacity"][row][column] = min(end, content["capacity"][row][column] or end)
    terms = {"min_order": minimums if any(map(any, minimums)) else None, "price_breaks": breaks}
    return {key: value for key, value in terms.items() if value}


def _tiers(offers: Offers, offer: Offer) -> Iterator[_Tier]:
    """The prices in one row, each with the quantities that it holds for."""
    values, own = offers.values, offer.bidder.terms.series
    if term := tier_of(offer):
        offer.used(term)
    start, end = tier_range(term, offer, values)
    if offer.bidder.named_in and (headed := quantities_in_header(offer.bidder.heading[0].text)):
        start, end = headed
    prices = own.get("break_price", [])
    paired = [series for series in prices if not quantities_in_header(series.label)]
    quantities = own.get("break_quantity", [])
    if prices and len(quantities) == len(paired) + 1:  # the first is that of the unit price
        first, *quantities = quantities
        if not is_absent(cell := offer.line.row[first.columns[0]]):
            start, end = tier_range(offer.used(Term(cell, first)), offer, values)
    if len(quantities) != len(paired) and (prices or len(quantities) > 1):
        series = max(paired, quantities, key=len)[-1]
        raise series.head.error(
            f"there are {len(paired)} columns of break prices, but {len(quantities)} of their "
            "quantities. Head them as Break Qty 1 and Break Price 1, or add "
            f"{flag('ignore', series.name)}."
        )
    if last := offer.term("break_end"):
        end = values.limit(last, offer.line)
    yield _Tier(start, end, offer.values["price"] or 0.0)
    starts = dict(zip(paired, quantities, strict=False))
    for price in offer.terms("break_price"):
        span = quantities_in_header(price.series.label)
        if span is None:
            quantity = Term(offer.line.row[starts[price.series].columns[0]], starts[price.series])
            if is_absent(quantity.cell):
                raise term_error(quantity, "no quantity, though its price is given")
            span = tier_range(offer.used(quantity), offer, values)
        listed = values.money(offer.used(price))
        yield _Tier(*span, offers.prices.steps(offer, listed, is_break=True)[-1])
    if threshold := offer.term("discount_from"):
        listed = values.amount(offer.cell("price"), "price") or 0.0
        discounted = offers.prices.steps(offer, listed, is_break=True)[-1]
        yield _Tier(*tier_range(threshold, offer, values), discounted)


def _check_discount(offer: Offer, lowest: _Tier, reading: Reading) -> None:
    """A quantity beside a discount may be the least order, or only where the discount starts."""
    term = tier_of(offer)
    discounts = [each for each in offer.terms("discount") if is_amount(each.cell)]
    if term and term.series.field == "break_quantity" and lowest.start > 1 and discounts:
        name = term.series.name
        if "break_quantity" not in reading.options["column"]:
            reading.ask(
                term.cell,
                f"{short_repr(offer.supplier)} has no price for less than {term.cell.text}. Add "
                f"{flag('column', f'discount_from={name}')} if only the discount starts there, or "
                f"{flag('column', f'min_order={name}')} if it takes no smaller order.",
                topic="discount from",
            )
