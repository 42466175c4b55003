"""Sorts files and sheets into bids, demands, price breaks, suppliers' terms and blank forms."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sourcebench.data.readers.bids.terms import named_field
from sourcebench.data.readers.bids.vocabulary import (
    HEADERS,
    ITEM_TERMS,
    SUPPLIER_TERMS,
    SUPPLIER_VOCABULARY,
)
from sourcebench.data.readers.headers import Header, Vocabulary, find_header
from sourcebench.data.readers.reading import Reading, normalised_name
from sourcebench.data.readers.sheet_table import (
    SheetTable,
    choose_sheets,
    has_amounts,
    pages,
    required_tables,
)
from sourcebench.data.tables.grid import Book, Grid, Row

_SUPPLIERS = Vocabulary(
    {"supplier": (*HEADERS["supplier"], "name"), **SUPPLIER_TERMS}, [("supplier",)], joined=True
)


@dataclass
class BidTables:
    bids: list[SheetTable]
    demands: list[SheetTable] = field(default_factory=list)
    suppliers: list[SheetTable] = field(default_factory=list)
    breaks: list[SheetTable] = field(default_factory=list)
    """Those of `bids` that only add price breaks to the others."""


class Sheets:
    """Finds the tables for a `vocabulary` that requires an item and a demand."""

    def __init__(self, vocabulary: Vocabulary, reading: Reading) -> None:
        self._vocabulary, self._reading = vocabulary, reading
        self._joined = Vocabulary(vocabulary.fields, vocabulary.required[:1], joined=True)
        self._headers: dict[str, Header] = {}

    def header(self, grid: Grid) -> Header:
        """The header with an item and a demand, or else the likeliest with an item."""
        if grid.source not in self._headers:
            header = find_header(grid, self._vocabulary, self._reading)
            if (
                header.missing
                and not (other := find_header(grid, self._joined, self._reading)).missing
            ):
                header = other
            self._headers[grid.source] = header
        return self._headers[grid.source]

    def supplier_header(self, grid: Grid) -> Header | None:
        """The header of a sheet with suppliers and their terms, and no items."""
        header = find_header(grid, _SUPPLIERS, self._reading)
        given = header.columns.keys() & self._reading.options["column"].keys() - {"supplier"}
        has_terms = given or any(named_field(each, SUPPLIER_VOCABULARY) for each in header.labels)
        has_items = not self.header(grid).missing and self.header(grid).columns.keys() & {
            "item",
            "price",
            "demand",
        }
        return header if has_terms and not header.missing and not has_items else None

    def find(self, books: Sequence[Book]) -> BidTables:
        reading = self._reading
        named = {name.casefold() for name in reading.options["sheet"]}
        grids = [g for book in books for g in book if not g.hidden or g.name.casefold() in named]
        grids = [grid for grid in grids if len(grids) == 1 or not reading.ignores(grid.name)]
        suppliers = [h for grid in grids if len(grids) > 1 and (h := self.supplier_header(grid))]
        taken = {header.grid.source for header in suppliers}
        headers = [self.header(grid) for grid in grids if grid.source not in taken]
        headers = [header for header in headers if not header.missing]
        alone = {book[0].source for book in books if len(book) == 1}
        quotes = [h for h in headers if "demand" not in h.columns and _has_prices(h)]
        demands = _demands(headers, quotes, alone, named)
        taken |= {header.grid.source for header in demands}
        complete = [
            h
            for h in headers
            if "demand" in h.columns and h.grid.source not in taken and _has_prices(h)
        ]
        breaks = [
            h
            for h in quotes
            if h.columns.keys() & {"break_quantity", "min_order"} and "supplier" in h.columns
        ]
        breaks = breaks if complete or len(breaks) < len(quotes) else []
        taken |= {header.grid.source for header in breaks}
        fitting = {
            h.grid.source for h in quotes if demands and (not complete or h.grid.source in alone)
        }
        fitting |= {h.grid.source for h in headers if "demand" in h.columns}

        def fits(grid: Grid) -> bool:
            if grid.hidden and grid.source not in self._headers:
                return "demand" in self.header(grid).columns and not self.header(grid).missing
            return grid.source in fitting - taken

        bids: list[SheetTable] = []
        for book in books:
            chosen = choose_sheets(book, reading, fits, lambda grid: _has_prices(self.header(grid)))
            if not chosen and not any(grid.source in taken for grid in book):
                bids += required_tables(book, self._vocabulary, reading)
            bids += (page for grid in chosen for page in self._pages(self.header(grid)))
        bids = bids or required_tables(books[0], self._vocabulary, reading)
        extra = [page for header in breaks for page in self._pages(header)]
        tables = BidTables(
            bids + extra,
            [SheetTable.under(header, reading) for header in demands],
            [SheetTable.under(header, reading) for header in suppliers],
            extra,
        )
        if taken:
            every = [*tables.bids, *tables.demands, *tables.suppliers]
            given = [*reading.options["column"].values(), *reading.options["where"]]
            reading.found_headers = {n for n in given if any(t.header.find(n) for t in every)}
        return tables

    def _pages(self, header: Header) -> list[SheetTable]:
        vocabulary = self._vocabulary if "demand" in header.columns else self._joined
        return pages(header, vocabulary, self._reading)


def _body(header: Header) -> list[Row]:
    return header.grid.rows[header.index + 1 :]


def _has_prices(header: Header) -> bool:
    """False for a blank form, and for one with a few amounts filled in but no bidder."""
    columns, body = header.columns, _body(header)
    if "price" in columns and "supplier" not in columns:
        start, above = columns["price"][0], header.grid.rows[: header.index]
        if not any(row.filled()[-1].column >= start for row in above):
            return False
    prices = [*columns.get("price", []), *columns.get("extension", [])]
    unknown = (n for n in range(1, len(header.labels)) if n not in header.known)
    return has_amounts(body, prices if "price" in columns else unknown)


def _demands(
    headers: Sequence[Header], quotes: Sequence[Header], alone: set[str], named: set[str]
) -> list[Header]:
    """The tables that give the items' demands, and no bids."""
    candidates = [h for h in headers if "demand" in h.columns and "supplier" not in h.columns]
    quoting = {
        normalised_name(row[header.columns["supplier"][0]].text)
        for header in quotes
        for row in (_body(header) if "supplier" in header.columns else [])
    }

    def holds_bids(header: Header) -> bool:
        """Beside quotes, further numbers, such as a budget, are bids only under a bidder's name."""
        if not quoting or len(header.columns.get("price", [])) > 1:
            return _has_prices(header)
        return bool(quoting.intersection(map(normalised_name, filter(None, header.labels))))

    candidates = [header for header in candidates if not holds_bids(header)]
    if any(h not in candidates and "demand" in h.columns and _has_prices(h) for h in headers):
        # The bids have their own demands, so a further sheet is usually a blank form.
        return [
            header
            for header in candidates
            if header.grid.source in alone or (_has_item_terms(header) and not _is_form(header))
        ]
    if not quotes:
        return []
    chosen = [header for header in candidates if header.grid.name.casefold() in named]
    return chosen or [header for header in candidates if not _is_form(header)] or candidates


def _is_form(header: Header) -> bool:
    prices = header.columns.get("price")
    return bool(prices) and not has_amounts(_body(header), prices)


def _has_item_terms(header: Header) -> bool:
    return any(name.startswith("max_") or name in ITEM_TERMS for name in header.columns)
