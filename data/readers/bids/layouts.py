"""A bidder's columns in a table of bids, and the long layout, which has a row per offer.

An extension is the unit price times the quantity. `wide` and `paired` are the other layouts.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sourcebench.data.readers.bids.terms import Series, Terms, read_columns
from sourcebench.data.readers.bids.tiers import quantities_in_header
from sourcebench.data.readers.bids.vocabulary import ITEM_TERMS
from sourcebench.data.readers.options import flag
from sourcebench.data.readers.reading import match_key
from sourcebench.data.readers.sheet_table import SheetTable
from sourcebench.data.tables.currencies import split_currency
from sourcebench.data.tables.grid import Cell
from sourcebench.data.tables.numbers import is_amount
from sourcebench.models.core.errors import short_repr

_NOT_A_BIDDER = re.compile(
    r"\b(estimated?|estimates|budget(ed)?|average|avg|median|mean|baseline|benchmark|variance"
    r"|difference|savings?|engineer'?s|eng(r|ineer)?\.? est|opinion of|last year|prior year)\b"
    r"|\b(should.?cost|(list|target|reference|last|previous|current) (price|cost))\b"
    r"|^(engineer|est|ee|opc|min|max|minimum|maximum|(grand |sub)?total|target|previous|current"
    r"|winner|winning|ratio|margin|spread|range|delta|diff|gap|sum|std\.? ?dev|cheapest"
    r"|(low|lowest|high|highest|best)( bid| bidder)?)\W*( ?(unit )?(price|cost))?$",
    re.IGNORECASE,
)
_OTHER_PRICE = re.compile(
    "(list|gross|base|catalog(ue)?|pack|case|box|carton)(unit)?(price|cost)"
    "|(unit)?(price|cost)(per)?([0-9]+0|hundred|thousand|dozen)(units|pcs|pieces)?"
    "|(price|cost)(per)?(pack|case|box|carton)"
)


@dataclass
class Bidder:
    """The column of each of one supplier's fields."""

    columns: dict[str, int]
    name: str = ""
    """Empty if each row names its supplier, in the columns `named_in`."""
    named_in: Sequence[int] = ()
    own: dict[int, str] = field(default_factory=dict)
    """Its further columns, each with its header less the bidder's name."""
    shared: dict[int, str] = field(default_factory=dict)
    """The further columns of an item, which hold for every bidder."""
    heading: list[Cell] = field(default_factory=list)
    """The header of its prices, then the other cells above its columns."""
    terms: Terms = field(default_factory=Terms)
    remarks: list[Cell] = field(default_factory=list)
    """The cells of its `span` in the rows that are no items."""

    @property
    def span(self) -> list[int]:
        """The columns of its unit price and extension."""
        return [self.columns[each] for each in ("price", "extension") if each in self.columns]

    def read_terms(self, table: SheetTable, fields: Collection[str]) -> None:
        self.terms = read_columns(table, self.own, fields)
        for found in read_columns(table, self.shared, fields).series.values():
            # A limit in an item's column, such as Min Qty, may be the buyer's and not an offer's.
            for series in found:
                is_meant = series.is_certain or series.field == "pack_size"
                if is_meant and (series.field != "capacity" or "capacity" in _given(table)):
                    self.terms.add(series)
                    _ask_if_after_a_bidder(table, series, self.columns["price"])


def _ask_if_after_a_bidder(table: SheetTable, series: Series, price: int) -> None:
    """A lone column such as Discount, after a bidder's prices, may be that bidder's or all's."""
    is_clear = series.field in (*_given(table), "currency", "status", *ITEM_TERMS)
    if series.columns[0] > price and not is_clear and any(map(is_amount, series.cells)):
        use = flag("column", f"{series.field}={series.name}")
        table.reading.ask(
            series.head,
            f"{short_repr(series.name)} may be one bidder's or everybody's. Put the bidder's name "
            f"in its header, add {use} if it holds for all, or add {flag('ignore', series.name)}.",
        )


def _given(table: SheetTable) -> Collection[str]:
    return table.reading.options["column"]


def heading_of(table: SheetTable, span: Sequence[int]) -> list[Cell]:
    header = table.header
    labels = [header.row[n]._replace(value=header.label(n)) for n in span]
    return labels + [row[n] for row in table.above[-12:] for n in span if row[n].text]


def labels_except(table: SheetTable, taken: Collection[int]) -> dict[int, str]:
    """The header of each column that is not `taken`."""
    width = max([len(table.header.labels), *map(len, table.body)])
    return {n: table.header.label(n) for n in range(width) if n not in taken}


def is_bidder(table: SheetTable, cell: Cell, name: str) -> bool:
    """Whether a name is a supplier to be read. The user is asked about an estimate."""
    if table.reading.ignores(name):
        return False
    if _NOT_A_BIDDER.search(name[:200].replace("\u2019", "'").replace("_", " ")):
        return table.reading.confirms(cell, name, "looks like an estimate or a sum, not a bidder")
    return True


def long_layout(table: SheetTable, number_fields: Sequence[str]) -> list[Bidder]:
    header = table.header
    if "price" not in header.columns:
        table.check_headers()
        raise header.missing_error("price")
    names = table.columns("supplier")
    table.record_use("supplier", *names)
    found = {name: table.column(name) for name in number_fields}
    columns = {name: column for name, column in found.items() if column is not None}
    if len(extensions := header.columns.get("extension", [])) == 1:
        columns["extension"] = extensions[0]
    heading = [header.row[columns["price"]]._replace(value=header.label(columns["price"]))]
    own = labels_except(table, {*names, *columns.values()})
    return [Bidder(columns, named_in=names, own=own, heading=heading)]


def find_other_price(table: SheetTable) -> None:
    """Takes a list price, or the first of several tiers' prices, if no other is the unit price."""
    if "price" in _given(table):
        return
    header = table.header
    labels = {n: text for n, text in enumerate(header.labels) if not table.reading.ignores(text)}
    tiers = {n: span[0] for n, text in labels.items() if (span := quantities_in_header(text))}
    prices = [n for n in header.columns.get("price", []) if n not in tiers]
    keys = {n: match_key(split_currency(text)[0]) for n, text in labels.items() if n not in tiers}
    prices = prices or [n for n, key in keys.items() if _OTHER_PRICE.fullmatch(key)]
    prices = prices or sorted(tiers, key=tiers.__getitem__)[:1]
    if prices := prices or header.columns.get("break_price", [])[:1]:
        header.columns["price"] = prices
