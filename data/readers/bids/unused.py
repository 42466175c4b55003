"""The rule for a column or row that was not read, and that differs between an item's offers.

If its header shows that it bears on the price or the quantity, the user is asked. If it is a
remark, an address or a code, nothing is said. Any other gets a warning.
"""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from sourcebench.data.readers.bids.lines import BidLine
from sourcebench.data.readers.bids.offer import Offer
from sourcebench.data.readers.bids.repeats import tier_of
from sourcebench.data.readers.bids.terms import Series, Term
from sourcebench.data.readers.bids.tiers import quantities_in_header
from sourcebench.data.readers.bids.vocabulary import HEADERS, yes_or_no
from sourcebench.data.readers.headers import Vocabulary
from sourcebench.data.readers.options import flag, use_or_ignore
from sourcebench.data.readers.reading import Reading
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import currency_of, is_amount, is_number
from sourcebench.models.core.errors import InputError, short_repr

_DESCRIPTIVE = Vocabulary(
    {name: found for name, found in HEADERS.items() if name not in ("price", "demand", "extension")}
)
_HARMLESS = re.compile(
    r"\b(notes?|comments?|remarks?|memo|description|desc|address|addr|street|city|town|county|zip"
    r"|postcode|postal|e ?mail|phone|telephone|tel|mobile|fax|contact|website|url|link|sku|mpn|ean"
    r"|upc|gtin|barcode|duns|reference|ref|timestamp|unnamed|(sales )?rep)\b"
    r"|\b(id|no|nr|num|number|code)\d?$|#$|^((supplier|vendor|bidder|contractor) )?(state|country)$"
    r"|^((quote|quotation|bid|offer|letting|let|opening|submission) )?date( received| submitted)?$"
    r"|^(row|index|column a)$"
)
_TIME = re.compile(r"\b(days?|weeks?|months?|time|date|method|mode|terms|valid|until)\b")
_BEARING = {
    r"(net|discounted|final|landed|negotiated|revised|corrected|adjusted|delivered) (unit )?"
    r"(price|cost)|(price|cost) after": ("price",),
    r"(discount|rebate|refund|kickback)s?": ("discount", "unit_discount"),
    r"tax|taxes|vat|gst|duty|duties|tariffs?|customs|surcharges?|markup": (
        "surcharge",
        "unit_charge",
    ),
    r"freight|shipping|carriage|transport|handling|set ?up|tooling|fees?|charges?|fixed|nre"
    r"|insurance|(extra|additional|other|packaging|packing|delivery|installation) costs?": (
        "fixed_cost",
        "unit_charge",
        "line_charge",
    ),
    r"(min|minimum) (\w+ )?(value|spend|amount)|mov|(order )?(multiples?|increments?)": (),
    r"moq|^min(imum)?$|(min|minimum) (order|purchase|buy|lot|batch|qty|quantity)|lot size": (
        "min_order",
    ),
    r"tier \w+|breaks?|threshold": ("break_quantity",),
    r"packs?|per (box|case|carton|pallet)|conversion": ("per",),
    r"capacity|stock|available|availability|(max|maximum) (order|units|supply|volume)": (
        "capacity",
        "total_capacity",
    ),
    r"(max|maximum|award|volume) share": ("max_share",),
}
"""Words of a header that bears on the result, with the fields that such a column may hold."""
_OFTEN_MISSPELT = ("discount", "surcharge", "freight", "shipping", "minimum order")
_MONEY = re.compile(r"\b(tax|vat|gst|total|amount|value|price|cost)\b")
_TERM_IN_REMARK = re.compile(
    r"\b(moq|min(imum|\.)? order|discount|rebate|surcharge|(plus|\+) ?(freight|shipping)"
    r"|all or (none|nothing)|prices? (is |are )?per \d)",
    re.IGNORECASE,
)

_Values = dict[str, dict[Offer, Term]]
"""One column's cells, by item and offer."""


def check_unused(offers: Sequence[Offer], fields: Collection[str], reading: Reading) -> None:
    columns: dict[str, _Values] = {}
    by_item: dict[str, list[Offer]] = {}
    for offer in offers:
        by_item.setdefault(offer.item, []).append(offer)
        for term in offer.terms(None):
            items = columns.setdefault(_words(term.series.label), {})
            items.setdefault(offer.item, {}).setdefault(offer, term)
    for words, values in columns.items():
        terms = [term for cells in values.values() for term in cells.values()]
        label = terms[0].series.label
        numbers_tiers = re.fullmatch("(price )?(tier|break)", words) and any(map(tier_of, offers))
        if _HARMLESS.search(words) or _DESCRIPTIVE.match(label) or numbers_tiers:
            for cell, series in terms:
                _warn_of_remark(cell, series.name, reading)
        elif not _follows_from_price(words, values, reading):
            differing = (_difference(by_item[item], cells) for item, cells in values.items())
            _report(words, terms, next(filter(None, differing), None), fields, reading)


def warn_of_footnotes(lines: Sequence[BidLine]) -> None:
    """`lines` are the rows that were left out as headings or remarks."""
    for line in lines:
        if len(cells := line.row.filled()) == 1:
            _warn_of_remark(cells[0], f"row {line.row.number}", line.table.reading)


def _words(label: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label[:200])
    return " ".join(re.findall(r"[^\W_]+|#", spaced.casefold()))


def _difference(offers: Sequence[Offer], cells: dict[Offer, Term]) -> tuple[str, Term] | None:
    """The item and a cell, if the item's offers do not all have the same value."""
    first = next(iter(cells.values()))
    for term in cells.values():
        if _normal(term.cell) != _normal(first.cell):
            return offers[0].item, term
    return (offers[0].item, first) if len(cells) < len(offers) and _normal(first.cell) else None


def _normal(cell: Cell) -> str:
    return "" if is_number(cell) and not is_amount(cell) else cell.text.casefold()


def _report(
    words: str,
    terms: Sequence[Term],
    difference: tuple[str, Term] | None,
    fields: Collection[str],
    reading: Reading,
) -> None:
    series = terms[0].series
    label, possible = short_repr(series.label), _possible_fields(words, series)
    counts = any(re.search("[1-9]", t.cell.text) or yes_or_no(t.cell.text) for t in terms)
    if possible == ("price",) and "price" in reading.options["column"]:
        possible = None
    if words == "delivery" and currency_of(terms[0].cell):
        possible = _possible_fields("freight", series)
    usable = [] if series.is_row else [each for each in possible or () if each in fields]
    if difference is None:
        # The same tax on every offer changes no award.
        if counts and possible is not None and "surcharge" not in possible:
            remedy = use_or_ignore(series.name, usable)
            reading.warn(terms[0].cell, f"{label} was not used, but may bear on the cost. {remedy}")
        return
    item, term = difference
    text = f"{label} differs between the offers for {short_repr(item)}"
    if counts and possible is not None:
        remedy = use_or_ignore(term.series.name, usable)
        reading.ask(term.cell, f"{text}, and may decide the award. {remedy}")
    else:
        ignore = flag("ignore", term.series.name)
        reading.warn(
            term.cell, f"{text}, but was not used. {ignore} leaves it out with no warning."
        )


def _possible_fields(words: str, series: Series) -> tuple[str, ...] | None:
    """The fields that a header may mean, or None if it does not evidently bear on the result."""
    if _TIME.search(words) and not re.search("discount|capacity", words):
        return None
    for pattern, fields in _BEARING.items():
        if re.search(rf"\b({pattern})\b", words):
            return fields
    for near in get_close_matches(words, _OFTEN_MISSPELT, n=1, cutoff=0.85):
        return _possible_fields(near, series)
    return () if quantities_in_header(series.label) else None


def _follows_from_price(words: str, values: _Values, reading: Reading) -> bool:
    """Whether an amount, such as a tax, is the same multiple of the price for an item's offers."""
    if not _MONEY.search(words):
        return False
    is_price = re.search(rf"\b({next(iter(_BEARING))})\b", words)
    for cells in values.values():
        ratios = [1.0] if is_price else []
        for offer, term in cells.items():
            try:
                amount = reading.numbers(offer.line.table.grid, []).required(term.cell)
            except InputError:
                return False
            ratios.append(amount / (offer.values["price"] or 1))
        if max(ratios) > 1.01 * min(ratios):
            return False
    return True


def _warn_of_remark(cell: Cell, name: str, reading: Reading) -> None:
    if isinstance(cell.value, str) and _TERM_IN_REMARK.search(cell.value[:1000]):
        reading.warn(
            cell,
            f"{short_repr(cell.text)} speaks of a term, but a remark is not used. Give the term a "
            f"column of its own, or add {flag('ignore', name)}.",
            topic="remark",
        )
