"""Reads a `basnet` instance from offers in long or wide form, or from a bid tabulation."""

from collections.abc import Sequence
from typing import Any

from sourcebench.data.readers.bids import purchase
from sourcebench.data.readers.bids.sheets import Sheets
from sourcebench.data.readers.bids.terms import Term
from sourcebench.data.readers.bids.vocabulary import TENDER_TERMS, yes_or_no
from sourcebench.data.readers.reading import Reading
from sourcebench.data.tables.grid import Book
from sourcebench.data.tables.numbers import is_amount, is_number
from sourcebench.models.core.errors import short_repr

SHAPE = (
    "item, supplier, price, demand, or item, demand and a column per supplier; the demand may be "
    "in a second file or sheet"
)
FIELDS = tuple(purchase.VOCABULARY.fields)
OPTIONS = purchase.OPTIONS


def recognises(book: Book, reading: Reading) -> bool:
    sheets = Sheets(purchase.VOCABULARY, reading)
    return any(purchase.has_offers(sheets.header(grid), reading) for grid in book)


def convert(books: Sequence[Book], reading: Reading) -> dict[str, Any]:
    bought = purchase.Purchase(books, reading)
    offers = bought.offers
    offers.prices.exchange.finish()
    terms = [term for found in offers.demands.terms.values() for term in found]
    for offer in (offer for offer in offers.priced if offer.has_terms):
        terms += (term for field in TENDER_TERMS for term in offer.terms(field))
    dropped = {term.series.label: term.cell for term in reversed(terms) if _has_effect(term)}
    if bought.total_capacity:
        offer = next(each for each in offers.priced if each.values.get("capacity") is not None)
        dropped["the limit on a supplier's total"] = offer.cell("capacity")
    for label, cell in reversed(dropped.items()):
        reading.warn(
            cell,
            f"basnet cannot honour {short_repr(label)}, so it was dropped, and the plans may break "
            "it or cost more. Leave out --problem to honour it.",
        )
    return bought.content


def _has_effect(term: Term) -> bool:
    if term.series.field == "splittable":
        return yes_or_no(term.cell.text) is False
    return is_amount(term.cell) if is_number(term.cell) else yes_or_no(term.cell.text) is not False
