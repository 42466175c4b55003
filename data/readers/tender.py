"""Reads a `tender` instance: the tables of `basnet`, with terms that only a tender can honour."""

from collections.abc import Sequence
from typing import Any

from sourcebench.data.readers import basnet
from sourcebench.data.readers.bids import purchase
from sourcebench.data.readers.bids.offers import Offers
from sourcebench.data.readers.bids.price_breaks import read_quantity_terms
from sourcebench.data.readers.bids.supplier_terms import read_supplier_terms
from sourcebench.data.readers.bids.terms import Term, supplier_key
from sourcebench.data.readers.bids.values import term_error
from sourcebench.data.readers.bids.vocabulary import ITEM_TERMS
from sourcebench.data.readers.options import TableOption, flag
from sourcebench.data.readers.reading import Reading
from sourcebench.data.tables.grid import Book
from sourcebench.models.core.errors import InputError, short_repr, unknown

_RATES = {"defects": "defect_rate", "late": "late_rate"}

EXTENDS = "basnet"
SHAPE = "those of basnet, with terms such as MOQ, freight or total capacity"
FIELDS = tuple(purchase.VOCABULARY.fields)
_OWN_OPTIONS = (
    TableOption("objectives", list[str], "two or more of cost, suppliers, defects, late", "A,B"),
    TableOption("required", list[str], "a supplier that must get an order. Repeatable", "NAME"),
    TableOption("excluded", list[str], "a supplier that may get none. Repeatable", "NAME"),
)
OPTIONS = (*purchase.OPTIONS, *_OWN_OPTIONS)


def recognises(book: Book, reading: Reading) -> bool:
    return basnet.recognises(book, reading)


def convert(books: Sequence[Book], reading: Reading) -> dict[str, Any]:
    objectives = [name.casefold() for name in reading.options["objectives"]]
    bought = purchase.Purchase(books, reading, [_RATES[o] for o in objectives if o in _RATES])
    offers, content = bought.offers, bought.content
    terms = read_quantity_terms(offers, content, reading) | _item_terms(offers)
    terms |= read_supplier_terms(offers, bought.total_capacity, reading)
    if bought.total_capacity:
        del content["capacity"]
    for name in ("required", "excluded"):
        if named := [*terms.get(name, []), *_suppliers(name, offers, reading)]:
            terms[name] = list(dict.fromkeys(named))
    offers.prices.exchange.finish()
    terms |= {"objectives": objectives} if objectives else {}
    is_plain = not terms and reading.options["problem"] is None
    return content | ({"problem": EXTENDS} if is_plain else terms)


def _suppliers(option: str, offers: Offers, reading: Reading) -> list[str]:
    names = {supplier_key(name): name for name in offers.suppliers}
    for name in reading.options[option]:
        if supplier_key(name) not in names:
            raise InputError(
                f"{flag(option)} names an " + unknown("supplier", name, offers.suppliers)
            )
    return [names[supplier_key(name)] for name in reading.options[option]]


def _item_terms(offers: Offers) -> dict[str, Any]:
    """`max_share` and `single_award`, which need be on only one of an item's rows."""
    found: dict[str, dict[str, tuple[float | bool, Term]]] = {"max_share": {}, "single_award": {}}
    for offer in offers.priced:
        terms = list(offers.demands.terms.get(offer.line, []))
        terms += (term for field in ITEM_TERMS if offer.has_terms for term in offer.terms(field))
        for term in terms:
            offer.used(term)
            if (field := term.series.field) == "max_share":
                key, value = "max_share", offers.values.share(term)
            else:
                key, value = "single_award", offers.values.switch(term) == (field == "single_award")
            first, other = found[key].setdefault(offer.item, (value, term))
            if value != first:
                item, cell = short_repr(offer.item), other.cell
                raise term_error(term, f"not {cell.text}, as it is for {item} in row {cell.row}")
    shares, singles = ({item: each[0] for item, each in found[key].items()} for key in found)
    content: dict[str, Any] = {}
    if any(share < 1 for share in shares.values()):
        content["max_share"] = [shares.get(item) for item in offers.items]
    if any(singles.values()):
        content["single_award"] = [singles.get(item, False) for item in offers.items]
    return content
