"""Collects the rows of tables of bids into one offer per item and supplier."""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import Any, Literal

from sourcebench.data.readers.bids.alternatives import ask_about_alternatives
from sourcebench.data.readers.bids.bidders import (
    ask_about_computed,
    ask_about_other_prices,
    check_each_has_offers,
)
from sourcebench.data.readers.bids.demands import Demands
from sourcebench.data.readers.bids.layouts import Bidder
from sourcebench.data.readers.bids.lines import (
    REMARKS,
    BidLine,
    RowClassifier,
    check_one_project,
    check_rows_of_terms,
)
from sourcebench.data.readers.bids.names import Spellings, item_names
from sourcebench.data.readers.bids.offer import Offer, relative_place
from sourcebench.data.readers.bids.prices import Prices
from sourcebench.data.readers.bids.repeats import Repeats, other_remedies
from sourcebench.data.readers.bids.sheets import BidTables
from sourcebench.data.readers.bids.status import valid_offers
from sourcebench.data.readers.bids.terms import SupplierTerms
from sourcebench.data.readers.bids.totals import StatedTotals
from sourcebench.data.readers.bids.unused import check_unused, warn_of_footnotes
from sourcebench.data.readers.bids.values import OfferValues
from sourcebench.data.readers.bids.vocabulary import PRICE_TERMS
from sourcebench.data.readers.options import DUPLICATES, TableOption, flag, ignore_row
from sourcebench.data.readers.reading import Reading, match_key
from sourcebench.data.readers.sheet_table import SheetTable, check_filters
from sourcebench.data.tables.grid import MAX_CELLS, Cell
from sourcebench.models.core.errors import InputError, listed, short_repr

MAX_OFFERS = 1_000_000
BID_OPTIONS = (
    DUPLICATES,
    TableOption("demands", Literal["largest", "smallest"], "which of two demands or limits counts"),
    TableOption("zero_price", Literal["no-bid", "free"], "what a price of 0 means"),
    TableOption("alternates", Literal["include", "exclude"], "whether alternate items are bought"),
    TableOption("fill_down", bool, "copy an empty item or supplier from the row above"),
    TableOption("rates", Literal["percent", "fraction"], "how to read a rate that has no % sign"),
    TableOption("exchange_rate", dict[str, float], "the worth of 1 of a currency", "CURRENCY=RATE"),
    TableOption("price_from", Literal["unit", "extension"], "which counts if the two disagree"),
)

Layout = Callable[[SheetTable], list[Bidder]]


class Offers:
    """The bids in some tables. `item_field` is the problem's word for an item.

    `fields` are the numbers and terms that the problem reads, besides those that adjust a price.
    One named `demand` or `max_...` belongs to the item, and the others to the offer.
    """

    def __init__(
        self, tables: BidTables, layout: Layout, item_field: str, fields: Collection[str]
    ) -> None:
        self._reading: Reading = tables.bids[0].reading
        self._item_field, self._fields = item_field, {*fields, *PRICE_TERMS}
        self._item_values: dict[tuple[str, str], tuple[float, Cell, BidLine]] = {}
        self._first_lines: dict[str, BidLine] = {}
        self.fields: set[str] = set()
        """The numbers that the tables of bids have."""
        reading, terms = self._reading, SupplierTerms(self._reading, self._fields)
        classifier = RowClassifier(item_field, terms)
        lines = self._lines(tables, layout, classifier)
        ask_about_alternatives(lines)
        for table in tables.suppliers:
            terms.add_sheet(table)
        self.demands = Demands(tables.demands, self._fields, reading)
        lines = self.demands.join(lines)
        self.values = OfferValues(lines, [*tables.demands, *tables.suppliers])
        offers = valid_offers(self._offers(lines, terms), reading)
        totals = StatedTotals(classifier.rows, self.values)
        totals.take_column(offers)
        self.prices, repeats = Prices(offers, self.values, reading), Repeats(item_field, reading)
        for offer in offers:
            self._read(offer)
            repeats.add(offer)
        self.items = list(self._first_lines)
        self.suppliers = list(dict.fromkeys(offer.supplier for offer in offers))
        self.bids = repeats.bids(self.values)
        """For each item and supplier with a price, its offer, or one for each quantity tier."""
        self.priced = [offer for tiers in self.bids.values() for offer in tiers]
        self.prices.finish()
        terms.check_names(self.suppliers)
        check_each_has_offers(offers, totals.cells, reading)
        ask_about_other_prices(offers, reading)
        ask_about_computed(self.priced, self.per_item("demand"), self.items, reading)
        check_unused(self.priced, self._fields, reading)
        warn_of_footnotes([line for line, reason in classifier.rows if reason == REMARKS])
        totals.check(reading)
        reading.raise_questions()
        self._check_complete(tables.bids[0].grid.source)

    def per_item(self, field: str) -> list[float | None]:
        found = (self._item_values.get((item, field)) for item in self.items)
        return [None if each is None else each[0] for each in found]

    def per_offer(self, field: str) -> list[list[float | None]]:
        """A row per item, and in it a value per supplier."""
        rows: dict[str, list[Any]] = {item: [None] * len(self.suppliers) for item in self.items}
        columns = {supplier: index for index, supplier in enumerate(self.suppliers)}
        for (item, supplier), tiers in self.bids.items():
            rows[item][columns[supplier]] = tiers[0].values.get(field)
        return list(rows.values())

    def require(self, field: str, where_limited: bool = False) -> None:
        """Checks that each bid has `field`. With `where_limited`, only for items with a maximum."""
        for (item, supplier), (offer, *_) in self.bids.items():
            needed = not where_limited or (item, f"max_{field}") in self._item_values
            if needed and offer.values.get(field) is None:
                raise offer.line.cell(field).error(
                    f"{short_repr(supplier)} has a price for {short_repr(item)}, but no {field}. "
                    "Fill it in."
                )

    def _lines(self, found: BidTables, layout: Layout, classifier: RowClassifier) -> list[BidLine]:
        tables, count = found.bids, 0
        check_filters([*tables, *found.demands, *found.suppliers])
        lines: list[BidLine] = []
        for table in tables:
            bidders = layout(table)
            for bidder in bidders:
                bidder.read_terms(table, self._fields)
            fields = set(bidders[0].columns) - {"extension"} if bidders else self.fields
            if self.fields and fields != self.fields and table not in found.breaks:
                raise table.header.row.error(
                    f"only some of the tables have {listed(sorted(fields ^ self.fields))}. "
                    "Give them the same columns."
                )
            self.fields |= fields
            for line in classifier.lines(table, bidders):
                lines.append(line)
                if (count := count + len(bidders)) > MAX_OFFERS:
                    raise line.row[0].error(
                        f"the table goes over the limit of {MAX_OFFERS:,} prices. "
                        "Choose rows with --where."
                    )
        check_one_project(lines)
        check_rows_of_terms(classifier.rows)
        if not lines:
            self._reading.raise_questions()
            raise tables[0].header.row.error(
                "no bids are left under the header. Check that the file is complete, and any "
                "--where or --ignore."
            )
        return lines

    def _offers(self, lines: Sequence[BidLine], terms: SupplierTerms) -> list[Offer]:
        """Reads the items' own numbers, and lists the offers, whose numbers are not yet read."""
        spelling, offers = Spellings(self._reading), []
        terms_of = cache(terms.of)
        for line, item in item_names(lines, self._item_field, self._reading).items():
            self._check_unit(item, line)
            for field, cell in line.joined.items():
                self._add_to_item(item, line, field, cell)
            for name, bidder in line.offers:
                for field in filter(_is_item_field, bidder.columns):
                    self._add_to_item(item, line, field, line.row[bidder.columns[field]])
                if name:
                    offers.append(Offer(item, spelling(name), line, bidder, terms_of(name)))
        return offers

    def _read(self, offer: Offer) -> None:
        offer.values["price"] = price = self.prices.read(offer)
        if price is None:
            return
        for field, column in offer.bidder.columns.items():
            if field not in ("price", "extension") and not _is_item_field(field):
                offer.values[field] = self.values.amount(offer.line.row[column], field)
        if not offer.has_terms:
            return
        for field in filter(self._fields.__contains__, ("capacity", "defect_rate", "late_rate")):
            if offer.values.get(field) is None and (term := offer.term(field)):
                is_rate = field != "capacity"
                value = self.values.share(term) if is_rate else self.values.amount(term.cell, field)
                offer.values[field] = value

    def _check_unit(self, item: str, line: BidLine) -> None:
        unit, first = line.cell("unit"), self._first_lines.setdefault(item, line).cell("unit")
        if unit.text and first.text and match_key(unit.text) != match_key(first.text):
            label = line.table.header.label(unit.column)
            counts = any(map(str.isdigit, unit.text + first.text))
            per = f"add {flag('column', f'per={label}')} to divide them, " if counts else ""
            self._reading.ask(
                unit,
                f"the unit of {short_repr(item)} is {unit.text} here, but {first.text} in row "
                f"{first.row}. Convert the prices, {per}or add {flag('ignore', label)} if these "
                "are the same.",
                topic="units",
            )

    def _add_to_item(self, item: str, line: BidLine, field: str, cell: Cell) -> None:
        rule, earlier = self._reading.options["demands"], self._item_values.get((item, field))
        if earlier and earlier[1].value == cell.value and earlier[1].source == cell.source:
            return
        values = self.values
        value = values.demand(line, cell) if field == "demand" else values.amount(cell, field)
        if value is None:
            return
        if earlier and earlier[0] != value and rule is None:
            remedies = other_remedies(earlier[2], line, self._item_field)
            self._reading.ask(
                cell,
                f"{short_repr(item)} has a {field} of {cell.text} here, but "
                f"{earlier[1].text} at {relative_place(earlier[1], cell)}. Add --demands "
                f"largest or --demands smallest{remedies}.",
                topic=field,
            )
        if not earlier or (value > earlier[0]) == (rule == "largest"):
            self._item_values[item, field] = value, cell, line

    def _check_complete(self, source: str) -> None:
        if len(self.items) * len(self.suppliers) > MAX_CELLS:
            raise InputError(
                f"{source}: {len(self.items):,} {self._item_field}s by {len(self.suppliers):,} "
                f"suppliers is over the limit of {MAX_CELLS:,} pairs. Choose rows with --where."
            )
        if not self.bids:
            raise InputError(f"{source}: no row has a price. Check the file and --column.")
        with_bids = {item for item, _ in self.bids}
        for item, line in self._first_lines.items():
            if (item, "demand") not in self._item_values:
                cell = line.joined.get("demand") or line.cell("demand")
                raise cell.error(
                    f"{short_repr(item)} has no demand. Fill it in, or add "
                    f"{ignore_row(cell.row)} if it is not a real {self._item_field}."
                )
            if item not in with_bids:
                self._reading.note(
                    f"{line.row.source}, row {line.row.number}: no bids for {short_repr(item)}; "
                    f"{flag('ignore', line.row.filled()[0].text)} leaves it out.",
                    topic="no bids",
                )
        if not any(self.per_item("demand")):
            cell = self._first_lines[self.items[0]].cell("demand")
            raise cell.error("the demand is 0 here and in every other row. Fill the demands in.")
        self._reading.counts |= {
            f"{self._item_field}s": len(self.items),
            "suppliers": len(self.suppliers),
            "offers": len(self.bids),
        }


def _is_item_field(field: str) -> bool:
    return field == "demand" or field.startswith("max_")
